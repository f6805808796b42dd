#include "engine/study/scenario_runner.hpp"

#include <algorithm>

namespace lacuna::engine {
namespace {

constexpr double kWaveSeconds = 0.25;
constexpr double kChunkCost = 4000;
constexpr std::size_t kMostValuesInWave = 4'000'000;

/// What each process sends ahead of its chunks' sums.
enum Header : std::size_t { stop_asked, chunks_wanted, header_size };

}  // namespace

double ScenarioRunner::cost(const Scenario& scenario) {
  constexpr std::size_t kFitsInShapeSearch = 30;
  const std::size_t fits =
      scenario.estimators.size() * (1 + scenario.draws()) + (scenario.shape_estimator ? kFitsInShapeSearch : 0);
  return static_cast<double>(fits * scenario.experiment.rows);
}

ScenarioRunner::ScenarioRunner(const Scenario& scenario, const RunOptions& options, Cluster& cluster)
    : scenario_(scenario),
      options_(options),
      cluster_(cluster),
      workers_(worker_count(options.threads)),
      chunk_size_(static_cast<std::size_t>(kChunkCost / cost(scenario)) + 1),
      replicators_(workers_, [&scenario] { return std::make_unique<Replicator>(scenario); }) {}

bool ScenarioRunner::advance(ScenarioProgress& progress) {
  const auto start = std::chrono::steady_clock::now();
  const std::size_t ranks = cluster_.size();
  const std::size_t width = progress.tally.values().size();
  const std::size_t left = (progress.replications - progress.done + chunk_size_ - 1) / chunk_size_;
  const std::size_t chunks = std::min(left, ranks * (chunks_each_ > 0 ? chunks_each_ : 2));
  const std::size_t own = (chunks + ranks - 1 - cluster_.rank()) / ranks;

  std::vector<double> part(header_size + own * width);
  parallel_for(own, workers_, [&](std::size_t worker, std::size_t index) {
    const std::size_t first = progress.done + (index * ranks + cluster_.rank()) * chunk_size_;
    Tally tally(scenario_.estimators.size(), scenario_.locations.size());
    for (std::size_t r = first; r < std::min(first + chunk_size_, progress.replications); ++r) {
      replicators_[worker].run(r, tally);
    }
    std::copy(tally.values().begin(), tally.values().end(), &part[header_size + index * width]);
  });

  const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  const auto in_a_wave = static_cast<std::size_t>(static_cast<double>(own) * kWaveSeconds / std::max(seconds, 1e-4));
  const std::size_t wanted = std::min(in_a_wave, kMostValuesInWave / width / ranks);
  part[chunks_wanted] = static_cast<double>(std::max(4 * workers_, wanted));
  part[stop_asked] = options_.should_stop && options_.should_stop() ? 1 : 0;

  const std::vector<std::vector<double>> parts = cluster_.exchange(part);
  for (std::size_t chunk = 0; chunk < chunks; ++chunk) {
    progress.tally.merge(In(parts[chunk % ranks]).slice(header_size + chunk / ranks * width, width));
  }
  progress.done = std::min(progress.replications, progress.done + chunks * chunk_size_);
  chunks_each_ = static_cast<std::size_t>(parts[0][chunks_wanted]);
  return std::any_of(parts.begin(), parts.end(), [](const std::vector<double>& p) { return p[stop_asked] != 0; });
}

}  // namespace lacuna::engine
