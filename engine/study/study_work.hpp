#pragma once

#include "engine/study/scenario_runner.hpp"

namespace lacuna::engine {

/// Does a study's runs, and keeps them safe. A resumed study asks for the same runs in the same order, and each comes
/// back as far as it had got.
class StudyWork {
 public:
  /// `log` is empty unless the options ask for the replications.
  StudyWork(const RunOptions& options, const std::string& fingerprint, std::optional<ReplicationLog>& log,
            StudyResult& result);

  ScenarioRun& next_run(const Scenario& scenario);
  /// Runs all the replications, and logs them under the scenario's `index`. `report` takes the share that is done.
  void complete(const Scenario& scenario, std::size_t index, ScenarioRun& run,
                const std::function<void(double)>& report);
  /// Doubles the replications, from a few hundred on, until `is_enough` or they are all run. They are not logged.
  void explore(const Scenario& scenario, ScenarioRun& run, const std::function<bool()>& is_enough,
               const std::function<void(double)>& report);
  void finish();

 private:
  class OneProcess final : public Cluster {
   public:
    std::size_t rank() const override { return 0; }
    std::size_t size() const override { return 1; }
    std::vector<std::vector<double>> exchange(const std::vector<double>& part) override { return {part}; }
  };

  void open_log(bool has_set_aside);
  void share_progress();
  void advance(const Scenario& scenario, ScenarioRunner& runner, ScenarioRun& run, std::size_t end,
               const std::function<void(double)>& report);
  void save();

  const RunOptions& options_;
  StudyResult& result_;
  OneProcess alone_;
  Cluster& cluster_;
  Checkpoint checkpoint_;
  ReplicationLog* log_;  ///< null but in the first process
  StudyProgress progress_;
  std::size_t runs_given_ = 0;
};

}  // namespace lacuna::engine
