#pragma once

#include "engine/fitting/null_sampler.hpp"
#include "engine/study/study_sampler.hpp"
#include "engine/study/tally.hpp"

namespace lacuna::engine {

/// Runs a scenario's replications on one thread. Every estimator sees the same sample.
class Replicator {
 public:
  explicit Replicator(const Scenario& scenario);

  void run(std::size_t replication, Tally& tally);
  /// Why an estimator's latest failure happened.
  const std::string& failure(std::size_t estimator) const { return failures_[estimator]; }

 private:
  /// A converged fit, or else why there is none.
  struct Attempt {
    std::shared_ptr<Fitter> fitter;
    bool disconnected = false;
    std::string reason;
  };
  struct Shape {
    double value = kNull;
    bool on_bound = false;
  };

  Shape estimate_shape(const TableSample& sample);
  Attempt fit(const FitRecipe& recipe, const TableSample& sample);
  /// Fills the holes first, if the scenario says to.
  Attempt fill_and_fit(std::size_t estimator, const TableSample& sample);
  bool is_connected(const ModelFamily& family);

  /// Returns the mean squared error of the locations.
  double record_estimates(std::size_t estimator, Fitter& fitter, const TableSample& sample, Tally& tally);
  void record_inference(std::size_t estimator, Fitter& fitter, const TableSample& sample, std::size_t replication,
                        Tally& tally);
  /// |estimate − truth| of the first treatment less the second, over its standard error, or σ if it has none.
  double studentized_error(Fitter& fitter, double truth);

  const Scenario& scenario_;
  std::size_t term_;
  StudySampler sampler_;
  NullSampler null_sampler_;
  FitterCache fitters_;
  std::vector<FitRecipe> recipes_;
  FitRecipe fill_recipe_;
  std::vector<std::string> failures_;
  core::Functional functional_;
  std::vector<double> filled_values_, studentized_;
  std::vector<State> filled_states_;
};

}  // namespace lacuna::engine
