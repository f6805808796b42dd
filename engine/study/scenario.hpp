#pragma once

#include "engine/fitting/shape_search.hpp"
#include "engine/spec/analysis_spec.hpp"

namespace lacuna::engine {

/// One point of a study's grid, checked and ready to sample. Threads share it.
struct Scenario {
  Scenario(const SpecNode& spec, const loader::Registry& registry);

  PluginChoice design, errors, distribution;
  std::vector<EstimatorChoice> estimators;
  InferenceSettings inference;
  Experiment experiment;
  LawPointer error_law;
  std::optional<EstimatorChoice> shape_estimator;  ///< set if a shape is estimated
  std::optional<AssumedLaw> assumed_law;
  std::optional<Groundwork> groundwork;
  std::optional<EstimatorChoice> fill;
  std::optional<TypeTwoCensoring> censoring;
  double outlier_fraction = 0, outlier_scale = 1;
  std::size_t missing = 0, replications = 10'000;
  std::vector<double> plot_means;
  std::vector<double> locations;  ///< the true μ of each level of the first treatment term

  std::size_t draws() const { return inference.draws.value_or(0); }
  bool has_effects() const;
  /// Every option with its default filled in, for the result.
  std::vector<Setting> resolved(const SpecNode& spec) const;
  void add_plugins(std::vector<PluginUse>& uses) const;

 private:
  void read_outliers();
  void read_effects(const SpecNode& node);
  void read_censoring(const SpecNode& node);
  void check_error_df(const SpecNode& spec);
};

}  // namespace lacuna::engine
