#pragma once

#include "engine/fitting/shapes/shape_search.hpp"

namespace lacuna::engine {

/// The distributions that a spec lists, of which the report leads with the one that fits best.
struct LawChoice {
  std::vector<const AssumedLaw*> laws;
  const loader::LoadedEstimator* likelihood;

  /// Which of `settled`, one for each of `laws`, has the least AIC, or with several variances the highest profile
  /// likelihood less one for each shape. It is their count if none can be fitted.
  std::size_t best(const std::vector<LawPointer>& settled, FitterCache& fitters, const TableSample& sample) const;
  /// The same for a draw, with any shapes estimated on their lattices. Null if none can be fitted.
  LawPointer choose(FitterCache& fitters, const TableSample& sample) const;
};

}  // namespace lacuna::engine
