#pragma once

#include "engine/study/study_work.hpp"

namespace lacuna::engine {

/// Finds the least size of a layout at which the first estimator's test has the power that `power` asks for.
/// It takes power to grow with the size.
class PowerSearch {
 public:
  using Maker = std::function<std::unique_ptr<Scenario>(const SpecNode& spec)>;

  /// Checks the spec, and finds the least size that gives a sound layout.
  PowerSearch(SpecNode spec, Maker make);

  const Scenario& smallest() const { return *smallest_; }

  /// `report` takes a size, and the share of its replications that are done.
  void search(StudyWork& work, const std::function<void(std::size_t, double)>& report);
  /// At the size that was found; at the smallest if none reaches the target.
  std::unique_ptr<Scenario> chosen() const;
  /// What the search has already simulated of that scenario; null if nothing.
  const ScenarioRun* work_on_chosen() const;
  /// Takes all the replications of the chosen scenario.
  PowerPlan plan(const Scenario& scenario, const ScenarioRun& run) const;

 private:
  struct Point {
    Figure power;
    const ScenarioRun* run = nullptr;
  };

  SpecNode spec_at(std::size_t size) const;
  void find_smallest();
  /// Power is no merit in a test that also rejects true nulls too often.
  void run_without_effects(StudyWork& work, const std::function<void(std::size_t, double)>& report);
  /// A size with no sound layout has no power.
  bool reaches_target(std::size_t size, StudyWork& work, const std::function<void(std::size_t, double)>& report);

  SpecNode spec_, by_;
  Maker make_;
  double target_ = 0;
  std::size_t least_ = 0, most_ = 0;
  std::unique_ptr<Scenario> smallest_;
  std::map<std::size_t, Point> points_;
  std::optional<std::size_t> found_;
  EstimatorFigures without_effects_;
};

}  // namespace lacuna::engine
