#include "engine/study/study_work.hpp"

namespace lacuna::engine {

StudyWork::StudyWork(const RunOptions& options, const std::string& fingerprint, std::optional<ReplicationLog>& log,
                     StudyResult& result)
    : options_(options),
      result_(result),
      cluster_(options.cluster != nullptr ? *options.cluster : alone_),
      checkpoint_(cluster_.rank() == 0 ? options.checkpoint : "", fingerprint, result),
      log_(log && cluster_.rank() == 0 ? &*log : nullptr) {
  if (options.resume) progress_ = checkpoint_.load(result.warnings);
  open_log(!options.resume && checkpoint_.set_aside());
  save();
  if (options.resume) share_progress();
}

void StudyWork::open_log(bool has_set_aside) {
  if (log_ == nullptr) {
    if (progress_.logged_bytes && !progress_.is_finished)
      checkpoint_.refuse("this study was started with --replications.\nResume it with that flag too.");
  } else if (progress_.runs.empty()) {
    log_->start(result_.inputs, has_set_aside);
  } else if (!progress_.logged_bytes) {
    checkpoint_.refuse(
        "this study was started without --replications, so its first rows were not kept.\nLeave out that flag, or "
        "leave out --resume to start again.");
  } else if (!log_->resume(*progress_.logged_bytes, progress_.is_finished)) {
    checkpoint_.refuse(
        "the replications that this checkpoint counts are gone or changed.\nLeave out --resume to start again.");
  }
}

/// Only the first process reads the checkpoint, so the others need no shared disk.
void StudyWork::share_progress() {
  const auto of_first = [&](const std::vector<double>& part) { return cluster_.exchange(part)[0]; };
  progress_.runs.resize(static_cast<std::size_t>(of_first({static_cast<double>(progress_.runs.size())})[0]));
  for (ScenarioRun& run : progress_.runs) {
    run.sums.push_back(static_cast<double>(run.done));
    run.sums = of_first(run.sums);
    run.done = static_cast<std::size_t>(run.sums.back());
    run.sums.pop_back();
  }
}

ScenarioRun& StudyWork::next_run(const Scenario& scenario) {
  const Tally tally(scenario);
  if (runs_given_ == progress_.runs.size()) progress_.runs.push_back({0, std::vector<double>(tally.size())});
  ScenarioRun& run = progress_.runs[runs_given_++];
  if (run.sums.size() == tally.size_of_format_1() || run.sums.size() == tally.size_of_format_2()) {
    run.sums.resize(tally.size());
    Remarks(result_.warnings, result_.notes)
        .note(
            "This checkpoint is from an earlier Lacuna. The figures that it lacks cover only the replications run "
            "since.");
  }
  if (run.sums.size() != tally.size() || run.done > scenario.replications) checkpoint_.refuse(Checkpoint::kDamaged);
  return run;
}

void StudyWork::complete(const Scenario& scenario, std::size_t index, ScenarioRun& run,
                         const std::function<void(double)>& report) {
  const auto take_rows = [&](const OutcomeRows& rows, std::size_t first, In numbers) {
    if (log_ != nullptr) log_->write(index, rows, first, numbers);
  };
  ScenarioRunner runner(scenario, options_, cluster_,
                        options_.replications_file.empty() ? ScenarioRunner::RowHandler() : take_rows);
  advance(scenario, runner, run, scenario.replications, report);
}

void StudyWork::explore(const Scenario& scenario, ScenarioRun& run, const std::function<bool()>& is_enough,
                        const std::function<void(double)>& report) {
  constexpr std::size_t kFirstStage = 250;
  ScenarioRunner runner(scenario, options_, cluster_, {});
  for (std::size_t stage = kFirstStage; run.done < scenario.replications; stage *= 2) {
    const std::size_t end = runner.end_of_chunk(stage);
    if (end < run.done) continue;  // passed before the study was resumed
    advance(scenario, runner, run, end, report);
    if (is_enough()) return;
  }
}

void StudyWork::advance(const Scenario& scenario, ScenarioRunner& runner, ScenarioRun& run, std::size_t end,
                        const std::function<void(double)>& report) {
  while (run.done < end) {
    const bool must_stop = runner.advance(run, end);
    if (must_stop || checkpoint_.is_due()) save();
    if (must_stop) {
      throw Error(Fault::other,
                  options_.checkpoint.empty()
                      ? "the study was stopped."
                      : "the study was stopped, and its work is saved.\nRun the same command with --resume.");
    }
    if (options_.progress && cluster_.rank() == 0)
      report(static_cast<double>(run.done) / static_cast<double>(scenario.replications));
  }
}

/// The rows reach the disk first, so a checkpoint never counts more than there are.
void StudyWork::save() {
  if (log_ != nullptr) progress_.logged_bytes = log_->sync();
  checkpoint_.save(progress_);
}

void StudyWork::finish() {
  progress_.is_finished = true;
  save();
  if (log_ == nullptr) return;
  log_->finish();
  result_.replications_file = options_.replications_file;
}

}  // namespace lacuna::engine
