#include <algorithm>

#include "engine/authoring/conformance/checks.hpp"
#include "engine/checks/checks.hpp"
#include "engine/model/guarded_design.hpp"
#include "engine/model/model_family.hpp"

namespace lacuna::conformance {
namespace {

using namespace engine;

std::string no_place(std::size_t /*row*/) { return "in the generated layout"; }

void check_setup(const PluginChoice& choice) { const GuardedDesign design(choice); }

void check_own_layout(const PluginChoice& choice) {
  const GuardedDesign design(choice);
  Experiment experiment = design.generate();
  const std::vector<std::string> warnings = design.build_terms(experiment, no_place);
  require(warnings.empty(), "it warns {}", warnings.empty() ? "" : warnings[0]);
  design.absent_plots(experiment, 1000);
}

void check_roles(const PluginChoice& choice) {
  const Experiment experiment = GuardedDesign(choice).generate();
  for (const FactorColumn& factor : experiment.factors) {
    const auto declares = [&](const OptionSpec& option) {
      return option.name == factor.role && (option.type == OptionType::factor || option.type == OptionType::factors);
    };
    require(std::any_of(choice.plugin.options().begin(), choice.plugin.options().end(), declares),
            "it generates the role {}, which is not an option of type factor, so no spec could give it", factor.role);
  }
}

void check_error_df(const PluginChoice& choice) {
  const Experiment experiment = GuardedDesign(choice).generate();
  const std::size_t rank = ModelFamily(experiment).full().rank();
  require(rank < experiment.rows, "{} parameters leave its {} plots no degrees of freedom for error", rank,
          experiment.rows);
}

void check_treatments(const PluginChoice& choice) {
  const Experiment experiment = GuardedDesign(choice).generate();
  const ModelFamily family(experiment);
  for (const std::size_t term : experiment.tested_terms()) {
    require(family.hypothesis(term, 2).df() > 0, "{} is confounded with the other terms", experiment.terms[term].name);
  }
  require(family.treatment_means().all_estimable(), "some treatment means cannot be estimated");
}

void check_random_terms(const PluginChoice& choice) {
  const Experiment experiment = GuardedDesign(choice).generate();
  check_error_structure(ModelFamily(experiment), no_place(kNoRow));
}

void check_any_row_order(const PluginChoice& choice) {
  const GuardedDesign design(choice);
  Experiment experiment = design.generate();
  const std::size_t rank = ModelFamily(experiment).full().rank();
  for (FactorColumn& factor : experiment.factors) {
    std::reverse(factor.codes.begin(), factor.codes.end());
    std::rotate(factor.codes.begin(), factor.codes.begin() + 1, factor.codes.end());
  }
  design.build_terms(experiment, no_place);
  require(ModelFamily(experiment).full().rank() == rank, "the model changes with the order of the rows");
}

}  // namespace

std::vector<Check> design_checks(bool has_layout) {
  if (!has_layout) return {{"it can be set up; with no layout of its own, its model is not checked", check_setup}};
  return {{"a generated layout passes its own check", check_own_layout},
          {"generated roles are options", check_roles},
          {"the model has error df", check_error_df},
          {"treatments can be estimated", check_treatments},
          {"random terms can be estimated, if it has any", check_random_terms},
          {"row order", check_any_row_order}};
}

}  // namespace lacuna::conformance
