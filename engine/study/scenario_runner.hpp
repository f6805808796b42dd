#pragma once

#include <lacuna/engine/options.hpp>

#include "engine/study/checkpoint.hpp"
#include "engine/study/replication_log.hpp"
#include "engine/study/replicator.hpp"
#include "engine/study/tally.hpp"
#include "engine/support/parallel.hpp"

namespace lacuna::engine {

/// Shares a scenario's replications among threads and processes. They run in chunks whose size depends on the spec
/// alone, and the chunks' sums are added in order, so the result has the same bits however the work was shared.
class ScenarioRunner {
 public:
  /// Takes the packed outcomes of some replications, from `first` on. They come in order.
  using RowHandler = std::function<void(const OutcomeRows& rows, std::size_t first, In numbers)>;

  /// Either every process has a `take_rows`, or none.
  ScenarioRunner(const Scenario& scenario, const RunOptions& options, Cluster& cluster, RowHandler take_rows);

  /// Runs about a quarter of a second's work, and no further than `end`, which must be the end of a chunk.
  /// Returns whether any process was asked to stop.
  bool advance(ScenarioRun& run, std::size_t end);
  /// The first end of a chunk from so many replications on.
  std::size_t end_of_chunk(std::size_t replications) const;

  /// Roughly proportional to the time of one replication.
  static double cost(const Scenario& scenario);

 private:
  const Scenario& scenario_;
  const RunOptions& options_;
  Cluster& cluster_;
  RowHandler take_rows_;
  Tally tally_;
  OutcomeRows rows_;
  std::size_t workers_, chunk_size_;
  std::size_t chunks_each_ = 0;  ///< for each process in the next wave; all processes agree on it
  PerWorker<Replicator> replicators_;
};

}  // namespace lacuna::engine
