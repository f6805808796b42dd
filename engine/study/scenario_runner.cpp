#include "engine/study/scenario_runner.hpp"

#include <algorithm>

namespace lacuna::engine {
namespace {

constexpr double kWaveSeconds = 0.25;
constexpr double kChunkCost = 4000;
constexpr std::size_t kMostValuesInWave = 1'000'000;

/// What each process sends ahead of its chunks.
enum WaveHeader : std::size_t { stop_asked, chunks_wanted, header_size };

}  // namespace

double ScenarioRunner::cost(const Scenario& scenario) {
  return costs::work_of_a_replication(scenario.experiment, scenario.estimators.size(), scenario.inference.draws,
                                      scenario.shape_estimator.has_value());
}

ScenarioRunner::ScenarioRunner(const Scenario& scenario, const RunOptions& options, Cluster& cluster,
                               RowHandler take_rows)
    : scenario_(scenario),
      options_(options),
      cluster_(cluster),
      take_rows_(std::move(take_rows)),
      tally_(scenario),
      rows_(scenario),
      workers_(worker_count(options.threads)),
      chunk_size_(static_cast<std::size_t>(kChunkCost / cost(scenario)) + 1),
      replicators_(workers_, [&] { return std::make_unique<Replicator>(scenario, options.timing); }) {}

std::size_t ScenarioRunner::end_of_chunk(std::size_t replications) const {
  return std::min(scenario_.replications, (replications + chunk_size_ - 1) / chunk_size_ * chunk_size_);
}

bool ScenarioRunner::advance(ScenarioRun& run, std::size_t end) {
  const auto start = std::chrono::steady_clock::now();
  const std::size_t ranks = cluster_.size();
  const std::size_t sums = tally_.size();
  const std::size_t row = take_rows_ ? rows_.size() : 0;
  const std::size_t width = sums + chunk_size_ * row;
  const std::size_t left = (end - run.done + chunk_size_ - 1) / chunk_size_;
  const std::size_t chunks = std::min(left, ranks * (chunks_each_ > 0 ? chunks_each_ : 2));
  const std::size_t own = (chunks + ranks - 1 - cluster_.rank()) / ranks;

  std::vector<double> part(header_size + own * width);
  parallel_for(own, workers_, [&](std::size_t worker, std::size_t index) {
    const std::size_t first = run.done + (index * ranks + cluster_.rank()) * chunk_size_;
    const Out chunk = Out(part).slice(header_size + index * width, width);
    for (std::size_t r = first; r < std::min(first + chunk_size_, end); ++r) {
      const std::vector<Outcome>& outcomes = replicators_[worker].run(r);
      tally_.add(r, outcomes, chunk.slice(0, sums));
      if (take_rows_) rows_.pack(outcomes, chunk.slice(sums + (r - first) * row, row));
    }
  });

  const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  const auto in_a_wave = static_cast<std::size_t>(static_cast<double>(own) * kWaveSeconds / std::max(seconds, 1e-4));
  const std::size_t wanted = std::min(in_a_wave, kMostValuesInWave / width / ranks);
  part[chunks_wanted] = static_cast<double>(std::max(4 * workers_, wanted));
  part[stop_asked] = options_.should_stop && options_.should_stop() ? 1 : 0;

  const std::vector<std::vector<double>> parts = cluster_.exchange(part);
  for (std::size_t index = 0; index < chunks; ++index) {
    const In chunk = In(parts[index % ranks]).slice(header_size + index / ranks * width, width);
    const std::size_t count = std::min(chunk_size_, end - run.done);
    tally_.merge(chunk, run.sums);
    if (take_rows_) take_rows_(rows_, run.done, chunk.slice(sums, count * row));
    run.done += count;
  }
  chunks_each_ = static_cast<std::size_t>(parts[0][chunks_wanted]);
  return std::any_of(parts.begin(), parts.end(), [](const std::vector<double>& p) { return p[stop_asked] != 0; });
}

}  // namespace lacuna::engine
