// The keys that say how the errors go together: `random`, `variances`, `repeated` and `spatial`.
#pragma once

#include <lacuna/engine/values.hpp>

#include "engine/spec/formula.hpp"
#include "engine/spec/plugin_choice.hpp"
#include "plugins/loader/guarded_covariance.hpp"

namespace lacuna::engine {

struct CovarianceChoice {
  /// `engine_keys` may stand in its map beside the plugin's options and `heterogeneous`.
  CovarianceChoice(const SpecNode& node, const loader::Registry& registry, std::vector<std::string> engine_keys = {});

  PluginChoice choice;
  std::shared_ptr<const loader::GuardedCovariance> structure;
  bool is_heterogeneous = false;

  /// As in "heterogeneous toeplitz".
  std::string name() const { return (is_heterogeneous ? "heterogeneous " : "") + choice.plugin.name(); }
};

struct RepeatedSpec {
  FormulaTerm subject, time;
  /// The first is fitted, and the others are there to fall back on. A study's true visits may have none.
  std::vector<CovarianceChoice> covariances = {};
  FormulaTerm by = {};  ///< empty without the key
  /// The times have an order even if their labels show none, as the columns of a stacked table do.
  bool is_listed_in_order = false;
};

struct SpatialSpec {
  FormulaTerm row, column, by;  ///< `by` is empty for one field
  CovarianceChoice covariance;
  bool has_nugget = true;
};

struct ErrorKeys {
  Formula random;
  std::vector<RandomSlopes> slopes;
  std::optional<CovarianceChoice> slope_covariance;  ///< set if any slopes are correlated
  FormulaTerm variances;                             ///< empty without the key
  std::optional<RepeatedSpec> repeated;
  std::optional<SpatialSpec> spatial;

  /// Every term that the keys name.
  Formula terms() const;
  /// The keys, for a result.
  std::vector<Setting> settings() const;
  void add_plugins(std::vector<PluginUse>& uses) const;
};

/// Reads them from an analysis's spec or a study's. Each may be `none`.
ErrorKeys read_error_keys(const SpecNode& spec, const loader::Registry& registry);

}  // namespace lacuna::engine
