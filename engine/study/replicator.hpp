#pragma once

#include "engine/fitting/draws.hpp"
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
    std::shared_ptr<Estimation> fit;
    bool disconnected = false;
    std::string reason;
  };

  Attempt fit(const FitRecipe& recipe, const TableSample& sample);
  bool is_connected(const ModelFamily& family);
  bool fills() const { return scenario_.fill && scenario_.missing > 0; }

  /// Returns the mean squared error of the locations.
  double record_estimates(std::size_t estimator, Estimation& fit, const TableSample& sample, Tally& tally);
  /// Returns false if the term has no statistic.
  bool record_inference(std::size_t estimator, Estimation& fit, const TableSample& sample, std::size_t replication,
                        Tally& tally);

  const Scenario& scenario_;
  std::size_t term_;
  StudySampler sampler_;
  Estimations estimations_, for_draws_;
  Execution execution_;
  std::vector<FitRecipe> recipes_;
  FilledSample filled_;
  std::vector<std::string> failures_;
  core::Functional functional_;
};

}  // namespace lacuna::engine
