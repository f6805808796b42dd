#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <lacuna/engine.hpp>

#include "engine/fitting/monte_carlo.hpp"
#include "engine/study/scenario_runner.hpp"
#include "engine/study/study_grid.hpp"
#include "engine/support/file_bytes.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna {
namespace {

using namespace engine;

class OneProcess final : public Cluster {
 public:
  std::size_t rank() const override { return 0; }
  std::size_t size() const override { return 1; }
  std::vector<std::vector<double>> exchange(const std::vector<double>& part) override { return {part}; }
};

class Study {
 public:
  Study(SpecNode spec, const RunOptions& options, std::vector<std::filesystem::path> inputs)
      : options_(options),
        cluster_(options.cluster != nullptr ? *options.cluster : alone_),
        registry_(options.plugin_path),
        grid_(std::move(spec), options.seed) {
    result_.version = version();
    result_.inputs = std::move(inputs);
    for (std::size_t s = 0; s < grid_.size(); ++s) plan(s);
  }

  StudyResult run() {
    Checkpoint checkpoint(cluster_.rank() == 0 ? options_.checkpoint : "", grid_.fingerprint(), result_);
    if (!options_.resume) {
      checkpoint.set_aside();
    } else if (const std::optional<std::string> warning = checkpoint.load(progress_)) {
      result_.warnings.push_back(*warning);
    }
    checkpoint.save(progress_);
    if (options_.resume) share_progress();

    for (std::size_t s = 0; s < grid_.size(); ++s) {
      const Scenario scenario(grid_.spec_at(s), registry_);
      ScenarioRunner runner(scenario, options_, cluster_);
      while (progress_[s].done < progress_[s].replications) {
        if (runner.advance(progress_[s])) stop(checkpoint);
        checkpoint.save_if_due(progress_);
        report_progress(s);
      }
      summarize(s, scenario);
    }
    checkpoint.save(progress_);
    warn_of_gaps();
    return std::move(result_);
  }

 private:
  /// Checks a scenario, so that a fault in the last one is found before the first one runs.
  void plan(std::size_t index) {
    ScenarioResult& result = result_.scenarios.emplace_back();
    result.settings = grid_.settings_at(index);
    try {
      const SpecNode spec = grid_.spec_at(index);
      const Scenario scenario(spec, registry_);
      if (index == 0) {
        result_.options = scenario.resolved(spec);
        result_.seed = scenario.inference.seed;
      }
      if (scenario.draws() > 0 && !can_reject(scenario.draws(), scenario.inference.confidence) &&
          result_.warnings.empty()) {
        result_.warnings.push_back(
            fmt::format("With {}, the Monte Carlo test can never reject at {:g}. Raise tests.draws.",
                        count_of(scenario.draws(), "draw"), 1 - scenario.inference.confidence));
      }
      scenario.add_plugins(result_.plugins);
      result.replications = scenario.replications;
      result.confidence = scenario.inference.confidence;
      result.has_effects = scenario.has_effects();
      progress_.push_back({scenario.replications, 0, Tally(scenario.estimators.size(), scenario.locations.size())});
      work_before_.push_back(work_before_.back() +
                             ScenarioRunner::cost(scenario) * static_cast<double>(scenario.replications));
    } catch (const Error& error) {
      if (result.settings.empty()) throw;
      throw Error(error.fault(), fmt::format("{}\nThis is where vary sets {}.", error.what(),
                                             shorten(json_object(result.settings), 200)));
    }
  }

  /// Only the first process reads the checkpoint, so the others need no shared disk.
  void share_progress() {
    for (ScenarioProgress& scenario : progress_) {
      std::vector<double> part = cluster_.rank() == 0 ? scenario.tally.values() : std::vector<double>();
      part.push_back(static_cast<double>(scenario.done));
      const std::vector<double> first = cluster_.exchange(part)[0];
      scenario.done = static_cast<std::size_t>(first.back());
      if (cluster_.rank() != 0) scenario.tally.merge(first);
    }
  }

  [[noreturn]] void stop(Checkpoint& checkpoint) const {
    checkpoint.save(progress_);
    throw Error(Fault::other,
                options_.checkpoint.empty()
                    ? "the study was stopped."
                    : "the study was stopped, and its work is saved.\nRun the same command with --resume.");
  }

  void report_progress(std::size_t index) const {
    if (!options_.progress || cluster_.rank() != 0) return;
    const double share =
        static_cast<double>(progress_[index].done) / static_cast<double>(progress_[index].replications);
    options_.progress("simulating",
                      std::lerp(work_before_[index], work_before_[index + 1], share) / work_before_.back());
  }

  void summarize(std::size_t index, const Scenario& scenario) {
    const Tally& tally = progress_[index].tally;
    for (std::size_t e = 0; e < scenario.estimators.size(); ++e) {
      EstimatorFigures& figures = result_.scenarios[index].estimators.emplace_back(tally.figures(e));
      figures.label = scenario.estimators[e].label;
      if (const std::optional<std::size_t> replication = tally.first_failure(e)) {
        // Running it again is simpler than sending text between processes and checkpoints.
        Replicator replicator(scenario);
        Tally unused(scenario.estimators.size(), scenario.locations.size());
        replicator.run(*replication, unused);
        figures.first_failure = replicator.failure(e);
      }
    }
  }

  void warn_of_gaps() {
    std::map<std::string, std::vector<std::string>> scenarios_of;
    for (std::size_t s = 0; s < result_.scenarios.size(); ++s) {
      for (const EstimatorFigures& figures : result_.scenarios[s].estimators) {
        const auto warn = [&](const std::string& text) {
          scenarios_of[figures.label + ": " + text].push_back(std::to_string(s + 1));
        };
        if (figures.disconnected > 0)
          warn(
              "some layouts were disconnected by their holes or censoring, and are counted as failures and left out of "
              "the figures");
        if (figures.failures > figures.disconnected)
          warn("some fits failed, and are left out of the figures. The first reason: " + figures.first_failure);
        if (figures.failures == result_.scenarios[s].replications) continue;
        const bool lacks_test = std::isnan(figures.rejection.value) && std::isnan(figures.rejection_monte_carlo.value);
        if (lacks_test || std::isnan(figures.coverage.value)) {
          warn("it has no approximate test or interval of its own here. Add tests: {draws: 19} for Monte Carlo ones");
        }
      }
    }
    for (const auto& [text, scenarios] : scenarios_of) {
      const std::string where = fmt::format(" (scenario{} {})", scenarios.size() > 1 ? "s" : "", list_some(scenarios));
      result_.warnings.push_back(text + (grid_.size() > 1 ? where : "") + ".");
    }
  }

  const RunOptions& options_;
  OneProcess alone_;
  Cluster& cluster_;
  loader::Registry registry_;
  StudyGrid grid_;
  StudyResult result_;
  std::vector<ScenarioProgress> progress_;
  std::vector<double> work_before_{0};
};

}  // namespace

StudyResult simulate_file(const std::filesystem::path& spec, const RunOptions& options) {
  return Study(parse_spec(read_bytes(spec, limits::kSpecBytes, "spec"), spec.string()), options, {spec}).run();
}

StudyResult simulate(const std::string& spec, const RunOptions& options) {
  return Study(parse_spec(spec, "spec"), options, {}).run();
}

}  // namespace lacuna
