#pragma once

#include <lacuna/error_distribution.hpp>

#include "engine/model/censoring.hpp"

namespace lacuna::engine {

/// Each row's log density or log probability, as a function of its standardized residual.
class RowLikelihood {
 public:
  /// Minus a row's derivatives as z shifts, and as z − `centre` is multiplied by t.
  struct Slopes {
    double psi, slope;             ///< the first and second by the shift
    double stretch, cross, curve;  ///< the first by t, the mixed one, and the second by t
  };

  /// `widths` has the length in z of each row's interval, and is not read for the other rows.
  double value(const ErrorDistribution& law, In z, Span<const State> states, In widths);
  /// At the z of the latest `value`.
  const std::vector<Slopes>& slopes(const ErrorDistribution& law, In z, Span<const State> states, In widths,
                                    double centre);

 private:
  std::vector<double> densities_, terms_, psi_, slope_;
  std::vector<Slopes> slopes_;
};

/// The rows that are not missing.
std::size_t count_present(const TableSample& sample);

}  // namespace lacuna::engine
