// Factors that the model crosses, and of which the layout nests one in the other.
#include "engine/checks/evidence.hpp"

namespace lacuna::engine {
namespace {

void warn_of_nesting(const Experiment& experiment, const Term& inner, const Term& outer, const Remarks& remarks) {
  const std::string inner_formula = formula_for(experiment, inner.factors);
  if (inner.data.levels == outer.data.levels) {
    remarks.warn("{} and {} group the rows in the same way, so their effects cannot be told apart. Keep one of them.",
                 outer.name, inner.name);
    return;
  }
  const std::string advice =
      outer.kind != TermKind::treatment ? fmt::format("To compare them across levels of {}, add random: {}.",
                                                      outer.name, formula_for(experiment, outer.factors))
      : inner.kind != TermKind::treatment
          ? fmt::format("To test {} against the variation among them, add random: {}.", outer.name, inner_formula)
          : fmt::format(
                "If its levels are replicates, add random: {0}. If they are of interest themselves, write design: "
                "{{name: general, treatments: {1} / {0}}}.",
                inner_formula, formula_for(experiment, outer.factors));
  remarks.warn(
      "{0} is nested in {1}: each of its levels lies in one level of {1}, so the two are not crossed, and the effects "
      "of {1} cannot be told from those of {0}. {2}",
      inner.name, outer.name, advice);
}

}  // namespace

void warn_of_nested_factors(const BuiltLayout& seen) {
  const Experiment& experiment = seen.experiment;
  std::vector<const Term*> main_effects;
  for (const Term& term : experiment.terms) {
    if (term.form == Term::Form::effects && term.factors.size() == 1 && term.data.levels > 1)
      main_effects.push_back(&term);
  }
  for (const Term* outer : main_effects) {
    for (const Term* inner : main_effects) {
      const bool is_finer = std::pair(inner->data.levels, inner) > std::pair(outer->data.levels, outer);
      const bool has_treatment = inner->kind == TermKind::treatment || outer->kind == TermKind::treatment;
      if (is_finer && has_treatment && determines(inner->data.codes, inner->data.levels, outer->data.codes))
        warn_of_nesting(experiment, *inner, *outer, seen.remarks);
    }
  }
}

}  // namespace lacuna::engine
