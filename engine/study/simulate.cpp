#include <fmt/format.h>

#include <cmath>
#include <lacuna/engine.hpp>

#include "engine/spec/spec_keys.hpp"
#include "engine/study/power_search.hpp"
#include "engine/study/standings.hpp"
#include "engine/study/study_grid.hpp"
#include "engine/study/study_warnings.hpp"
#include "engine/support/file_bytes.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna {
namespace {

using namespace engine;

class Study {
 public:
  Study(SpecNode spec, LayoutSource layouts, const RunOptions& options, std::vector<std::filesystem::path> inputs)
      : options_(options),
        registry_(options.plugin_path),
        layouts_(std::move(layouts)),
        grid_(with_keys(std::move(spec), options.keys), options.seed) {
    if (options.resume) {
      // Only the first process reads the checkpoint.
      const bool is_first = options.cluster == nullptr || options.cluster->rank() == 0;
      const std::vector<double> early{is_first && Checkpoint::was_started_early(options.checkpoint) ? 1.0 : 0.0};
      was_started_early_ = (options.cluster != nullptr ? options.cluster->exchange(early)[0] : early)[0] != 0;
    }
    if (was_started_early_)
      result_.notes.emplace_back(
          "An earlier release started this study, so it goes on with tests: {draws-from: distribution}.");
    result_.version = version();
    result_.inputs = std::move(inputs);
    if (!options.replications_file.empty()) log_.emplace(options.replications_file);
    for (std::size_t s = 0; s < grid_.size(); ++s) check(s);
    result_.inputs.insert(result_.inputs.end(), layouts_.files().begin(), layouts_.files().end());
  }

  StudyResult run() {
    StudyWork work(options_, grid_.fingerprint() + layouts_.fingerprint(), log_, result_);
    for (std::size_t s = 0; s < grid_.size(); ++s) {
      const SpecNode spec = grid_.spec_at(s);
      if (spec.find("power") != nullptr) {
        plan(s, spec, work);
      } else {
        const std::unique_ptr<Scenario> scenario = make(spec);
        simulate(s, *scenario, work.next_run(*scenario), work);
      }
    }
    work.finish();
    warn_of_gaps(result_);
    return std::move(result_);
  }

 private:
  std::unique_ptr<Scenario> make(const SpecNode& spec) {
    auto scenario = std::make_unique<Scenario>(spec, layouts_, registry_);
    if (was_started_early_) scenario->inference.draws_from_data = false;
    for (std::size_t e = 0; e < scenario->estimators.size(); ++e) {
      std::optional<std::vector<std::string>>& names = extra_names_[scenario->estimators[e].choice.to_json()];
      if (!names) names = Replicator(*scenario).extra_names(e);
      if (names) scenario->extras[e] = *names;
    }
    return scenario;
  }

  PowerSearch search_for(const SpecNode& spec) {
    return {spec, [this](const SpecNode& sized) { return make(sized); }};
  }

  /// Checks a scenario, so that a fault in the last one is found before the first one runs.
  void check(std::size_t index) {
    ScenarioResult& result = result_.scenarios.emplace_back();
    result.settings = grid_.settings_at(index);
    const auto take_note = [&](const Scenario& scenario, const SpecNode& spec) {
      if (index == 0) {
        result_.options = scenario.resolved(spec);
        result_.seed = scenario.inference.seed;
      }
      scenario.add_plugins(result_.plugins);
      if (log_) log_->add_columns(OutcomeRows(scenario));
      work_before_.push_back(work_before_.back() +
                             ScenarioRunner::cost(scenario) * static_cast<double>(scenario.replications));
    };
    try {
      const SpecNode spec = grid_.spec_at(index);
      spec.find("power") != nullptr ? take_note(search_for(spec).smallest(), spec) : take_note(*make(spec), spec);
    } catch (const Error& error) {
      if (result.settings.empty()) throw;
      std::erase_if(result.settings, [](const Setting& setting) { return setting.json == "null"; });
      throw Error(error.fault(), fmt::format("{}\nThis is where {} sets {}.", error.what(),
                                             result.settings[0].name == "label" ? "scenarios" : "vary",
                                             shorten(json_object(result.settings), 200)));
    }
  }

  void plan(std::size_t index, const SpecNode& spec, StudyWork& work) {
    PowerSearch search = search_for(spec);
    search.search(work,
                  [&](std::size_t size, double done) { options_.progress(fmt::format("trying {}", size), done); });
    const std::unique_ptr<Scenario> scenario = search.chosen();
    ScenarioRun& run = work.next_run(*scenario);
    // The search keeps no rows, so a log needs its replications again.
    if (run.done == 0 && !log_ && search.work_on_chosen() != nullptr) run = *search.work_on_chosen();
    simulate(index, *scenario, run, work);
    result_.scenarios[index].plan = search.plan(*scenario, run);
    if (index == 0) result_.options = scenario->resolved(spec);
  }

  void simulate(std::size_t index, const Scenario& scenario, ScenarioRun& run, StudyWork& work) {
    work.complete(scenario, index, run, [&](double done) {
      options_.progress("simulating",
                        std::lerp(work_before_[index], work_before_[index + 1], done) / work_before_.back());
    });
    const Remarks remarks(result_.warnings, result_.notes);
    for (const std::string& warning : scenario.warnings) remarks.warn("{}", warning);
    for (const std::string& note : scenario.notes) remarks.note("{}", note);

    ScenarioResult& result = result_.scenarios[index];
    result.replications = scenario.replications;
    result.confidence = scenario.inference.confidence;
    result.has_effects = scenario.has_effects();
    result.has_draws = scenario.may_draw();
    result.sigma = scenario.truth.pooled_sigma;
    if (scenario.target) result.term = scenario.experiment.terms[scenario.target->term].name;
    const Tally tally(scenario);
    for (std::size_t e = 0; e < scenario.estimators.size(); ++e) {
      EstimatorFigures& figures = result.estimators.emplace_back(tally.figures(e, run.sums));
      // Running it again is simpler than sending text between processes and checkpoints.
      if (const std::optional<std::size_t> replication = tally.first_failure(e, run.sums))
        figures.first_failure = Replicator(scenario).run(*replication)[e].reason;
      judge(result, figures);
    }
  }

  const RunOptions& options_;
  loader::Registry registry_;
  LayoutSource layouts_;
  StudyGrid grid_;
  StudyResult result_;
  std::optional<ReplicationLog> log_;
  std::map<std::string, std::optional<std::vector<std::string>>> extra_names_;  ///< by the estimator and its options
  std::vector<double> work_before_{0};
  bool was_started_early_ = false;
};

}  // namespace

StudyResult simulate_file(const std::filesystem::path& spec, const RunOptions& options) {
  return Study(parse_spec(read_bytes(spec, limits::kSpecBytes, "spec"), spec.string()),
               LayoutSource(spec.parent_path()), options, {spec})
      .run();
}

StudyResult simulate(const std::string& spec, const std::vector<DataColumn>& layout, const RunOptions& options) {
  return Study(parse_spec(spec, "spec"), LayoutSource({}, layout), options, {}).run();
}

StudyResult simulate(const std::string& spec, const RunOptions& options) { return simulate(spec, {}, options); }

}  // namespace lacuna
