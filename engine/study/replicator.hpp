#pragma once

#include "engine/study/outcome.hpp"
#include "engine/study/study_sampler.hpp"

namespace lacuna::engine {

/// Runs a scenario's replications on one thread. Every estimator sees the same sample.
class Replicator {
 public:
  explicit Replicator(const Scenario& scenario, bool is_timed = false);

  /// An outcome for each estimator, valid until the next call.
  const std::vector<Outcome>& run(std::size_t replication);
  /// From its first sound fit. Nothing if there is none, or if the engine does the estimator's fitting here.
  std::optional<std::vector<std::string>> extra_names(std::size_t estimator);

 private:
  /// Draws a sample, settles its law and fills its holes. Returns false, and says why, if it cannot be fitted.
  bool prepare(std::size_t replication, Outcome& failure);
  /// Null, with the cause in `outcome`, unless the fit converges.
  FitPointer fit(const FitRecipe& recipe, const TableSample& sample, Outcome& outcome);
  FitPointer fit(std::size_t estimator);
  bool is_connected(const Fitter& fitter);

  void add_locations(const Fit& fit, Outcome& outcome) const;
  void add_reported_means(const Fit& fit, Outcome& outcome) const;
  void add_missing(const Fit& fit, Outcome::Numbers& numbers) const;
  void add_parameters(std::size_t estimator, const Fit& fit, Outcome& outcome) const;
  void add_inference(const Fit& fit, std::size_t replication, Outcome& outcome) const;

  const Scenario& scenario_;
  bool is_timed_;
  StudySampler sampler_;
  FitterCache fitters_, for_draws_;
  Execution execution_;
  std::vector<FitRecipe> recipes_;
  std::vector<Outcome> outcomes_;
  core::Functional functional_;

  // Of the replication in hand.
  TableSample sample_;
  std::optional<FixedLimits> limits_;
  std::optional<ShapeSearch> search_;
  FilledSample filled_;
};

}  // namespace lacuna::engine
