// The keys that say how the errors go together: `random`, `variances` and `repeated`.
#pragma once

#include <lacuna/engine/values.hpp>

#include "engine/spec/formula.hpp"
#include "engine/support/inference_settings.hpp"

namespace lacuna::engine {

struct RepeatedSpec {
  FormulaTerm subject, time;
  TimeCovariance covariance = TimeCovariance::unstructured;
  /// The times have an order even if their labels show none, as the columns of a stacked table do.
  bool is_listed_in_order = false;
};

struct ErrorKeys {
  Formula random;
  FormulaTerm variances;  ///< empty without the key
  std::optional<RepeatedSpec> repeated;

  /// Every term that the keys name.
  Formula terms() const;
  /// The three keys, for a result.
  std::vector<Setting> settings() const;
};

/// Reads them from an analysis's spec or a study's. Each may be `none`.
ErrorKeys read_error_keys(const SpecNode& spec);

}  // namespace lacuna::engine
