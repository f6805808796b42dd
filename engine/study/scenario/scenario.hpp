#pragma once

#include "engine/fitting/shapes/shape_search.hpp"
#include "engine/study/scenario/losses.hpp"
#include "engine/study/scenario/target.hpp"

namespace lacuna::engine {

/// One point of a study's grid, checked and ready to sample. Threads share it.
struct Scenario {
  Scenario(const SpecNode& spec, LayoutSource& layouts, const loader::Registry& registry);
  Scenario(const Scenario&) = delete;
  Scenario& operator=(const Scenario&) = delete;

  std::vector<std::string> warnings, notes;
  StudyLayout layout;
  const Experiment& experiment = layout.experiment;
  Truth truth;
  std::vector<Truth::Component> components = truth.components_of(experiment);
  Losses losses;
  std::optional<Target> target;
  std::size_t target_df = 0, error_df = 0;  ///< in the fixed model of the complete layout

  // How each sample is analysed.
  PluginChoice distribution;
  std::vector<EstimatorChoice> estimators;
  InferenceSettings inference;                     ///< with no `draws` under `draws: auto`
  std::optional<EstimatorChoice> shape_estimator;  ///< set if a shape is estimated
  std::optional<AssumedLaw> assumed_law;
  PreparedModel prepared;
  std::optional<EstimatorChoice> fill;
  bool has_exact_test = false;  ///< the first estimator's statistic follows the noncentral F
  std::size_t replications = 10'000;
  /// The names of each estimator's own figures. Only a fit shows them, so whoever makes the scenario adds them.
  std::vector<std::vector<std::string>> extras;

  bool may_draw() const { return inference.draws != 0; }
  bool fills() const { return fill && losses.makes_holes(); }
  bool has_effects() const { return target && target->noncentrality > 0; }
  /// Every option with its default filled in, for the result.
  std::vector<Setting> resolved(const SpecNode& spec) const;
  void add_plugins(std::vector<PluginUse>& uses) const;

 private:
  /// Sets the law that is assumed, or else the family.
  void assume(const SpecNode& spec, const loader::Registry& registry);
  void check_layout(const SpecNode& spec, const ModelFamily& complete);
  void check_estimators(const std::shared_ptr<const ModelFamily>& complete);
};

}  // namespace lacuna::engine
