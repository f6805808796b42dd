// The keys that say how the errors go together: `random`, `variances` and `repeated`.
#pragma once

#include <lacuna/engine/values.hpp>

#include "engine/spec/formula.hpp"
#include "engine/spec/plugin_choice.hpp"
#include "plugins/loader/guarded_covariance.hpp"

namespace lacuna::engine {

struct CovarianceChoice {
  PluginChoice choice;
  std::shared_ptr<const loader::GuardedCovariance> structure;
};

struct RepeatedSpec {
  FormulaTerm subject, time;
  std::optional<CovarianceChoice> covariance = {};  ///< a study's true visits have none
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
  void add_plugins(std::vector<PluginUse>& uses) const;
};

/// Reads them from an analysis's spec or a study's. Each may be `none`.
ErrorKeys read_error_keys(const SpecNode& spec, const loader::Registry& registry);

}  // namespace lacuna::engine
