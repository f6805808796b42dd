// The result of a simulation study (docs/studies.md). Later releases may add fields at the end of any struct.
#pragma once

#include <lacuna/engine/result.hpp>

namespace lacuna {

/// A simulated figure and its Monte Carlo standard error; NaN where it does not apply.
struct Figure {
  double value = kNull, se = kNull;
};

struct EstimatorFigures {
  std::string label;
  std::size_t failures = 0;      ///< replications that gave no usable fit, the disconnected ones included
  std::size_t disconnected = 0;  ///< replications whose holes left something that cannot be estimated
  std::string first_failure;     ///< the reason for the first other failure
  Figure location_bias, location_variance, location_mse;
  Figure sigma_mean, sigma_variance, sigma_mse;
  Figure total_mse, relative_efficiency;
  Figure missing_bias, missing_mad, missing_msd;
  Figure rejection, rejection_monte_carlo;
  Figure coverage, coverage_monte_carlo;
  Figure shape_mean, shape_on_bound;
};

struct ScenarioResult {
  std::vector<Setting> settings;
  std::size_t replications = 0;
  double confidence = 0.95;
  bool has_effects = false;  ///< whether rejections are power, not size
  std::vector<EstimatorFigures> estimators;
};

struct StudyResult {
  std::string version;
  std::uint64_t seed = 1;
  std::vector<Setting> options;
  std::vector<PluginUse> plugins;
  std::vector<std::string> warnings;
  std::vector<ScenarioResult> scenarios;
  std::vector<std::filesystem::path> inputs;
};

}  // namespace lacuna
