#pragma once

#include <lacuna/engine/options.hpp>

#include "engine/study/checkpoint.hpp"
#include "engine/study/replicator.hpp"
#include "engine/support/parallel.hpp"

namespace lacuna::engine {

/// Shares a scenario's replications among threads and processes. They run in chunks whose size depends on the spec
/// alone, and the chunks' sums are added in order, so the result has the same bits however the work was shared.
class ScenarioRunner {
 public:
  ScenarioRunner(const Scenario& scenario, const RunOptions& options, Cluster& cluster);

  /// Runs about a quarter of a second's work. Returns whether any process was asked to stop.
  bool advance(ScenarioProgress& progress);

  /// Roughly proportional to the time of one replication.
  static double cost(const Scenario& scenario);

 private:
  const Scenario& scenario_;
  const RunOptions& options_;
  Cluster& cluster_;
  std::size_t workers_, chunk_size_;
  std::size_t chunks_each_ = 0;  ///< for each process in the next wave; all processes agree on it
  PerWorker<Replicator> replicators_;
};

}  // namespace lacuna::engine
