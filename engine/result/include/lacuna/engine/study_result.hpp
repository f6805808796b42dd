// The result of a simulation study (docs/studies.md). Later releases may add fields at the end of any struct.
#pragma once

#include <lacuna/engine/result.hpp>

namespace lacuna {

/// A simulated figure and its Monte Carlo standard error; NaN where it does not apply.
struct Figure {
  double value = kNull, se = kNull;
};

/// How a figure stands to what it should be. It is off only by a margin that matters and that chance cannot explain.
enum class Standing { unknown, holds, too_low, too_high };

struct ShapeFigures {
  std::string name;
  Figure mean, on_bound;
};

/// Of a random term's variance, over the true σ².
struct ComponentFigures {
  std::string term;
  double truth = 0;
  Figure mean, mse;
};

/// A figure of the estimator's own.
struct ExtraFigure {
  std::string name;
  Figure mean;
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
  Figure shape_mean, shape_on_bound;  ///< of the first shape that is estimated

  Figure rejection_reported = {}, coverage_reported = {};  ///< of the p and the interval that an analysis leads with
  Figure variance_warning = {}, unwarned_rejection = {};   ///< by the check of equal variances
  std::size_t without_means = 0;                           ///< fits in which censoring left a level with no mean
  std::vector<ShapeFigures> shapes = {};
  std::vector<ComponentFigures> components = {};
  std::vector<ExtraFigure> extras = {};
  Figure seconds = {};  ///< for a fit, with `RunOptions::timing`
  Standing size_standing = {}, coverage_standing = {}, location_standing = {}, missing_standing = {};
  Figure mean_bias = {}, mean_mse = {};  ///< of the adjusted means that a report gives, with any correction for bias
};

struct PowerPoint {
  std::size_t value = 0;
  Figure power;
};

/// The least value of a key at which the first estimator reaches a target of power.
struct PowerPlan {
  std::string by;
  double target = kNull;
  std::optional<std::size_t> value;  ///< nothing if no value that was tried reaches it
  Figure power;
  bool is_exact = false;               ///< from the noncentral F, and not simulated
  bool is_close = false;               ///< another seed could well give a neighbouring value
  std::vector<PowerPoint> curve = {};  ///< the values that were tried, ascending
  Figure size = {};  ///< where power is simulated: how often the test rejects at `value` with no effect
  Standing size_standing = {};
};

struct ScenarioResult {
  std::vector<Setting> settings;
  std::size_t replications = 0;
  double confidence = 0.95;
  bool has_effects = false;  ///< whether rejections are power, not size
  std::vector<EstimatorFigures> estimators;

  std::string term = {};  ///< that the figures describe; empty if all the treatments are random
  double sigma = 1;       ///< the true one; with `scales`, their root mean square times it
  bool has_draws = false;
  std::optional<PowerPlan> plan = {};
};

struct StudyResult {
  std::string version;
  std::uint64_t seed = 1;
  std::vector<Setting> options;
  std::vector<PluginUse> plugins;
  std::vector<std::string> warnings;
  std::vector<ScenarioResult> scenarios;
  std::vector<std::filesystem::path> inputs;
  std::vector<std::string> notes = {};
  std::filesystem::path replications_file = {};  ///< that the study wrote, if any
};

}  // namespace lacuna
