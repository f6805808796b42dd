// A random term whose labels seem to start again in each group, which would merge different units.
#include "engine/checks/evidence.hpp"
#include "engine/model/column_names.hpp"
#include "engine/model/nesting.hpp"

namespace lacuna::engine {
namespace {

/// Whether the labels of `inner` seem to start again in each level of `outer`: blocks in each replicate or site, or
/// subjects who would otherwise be in two groups at one time.
bool restarts_in(const Experiment& experiment, std::size_t inner, std::size_t outer) {
  const auto hint = [&](std::size_t f) { return hint_of(experiment.factors[f].name); };
  if (hint(inner) == Hint::block || hint(inner) == Hint::replicate) {
    const bool is_larger = hint(outer) == Hint::site || (hint(outer) == Hint::replicate && hint(inner) == Hint::block);
    return is_larger && !lies_within(experiment.factors[inner], experiment.factors[outer]) &&
           !lies_within(experiment.factors[outer], experiment.factors[inner]) &&
           experiment.factors[outer].labels.size() > 1;
  }
  if (hint(inner) != Hint::subject && hint(inner) != Hint::identifier) return false;
  for (std::size_t time = 0; time < experiment.factors.size(); ++time) {
    if (hint(time) != Hint::time && hint(time) != Hint::occasion) continue;
    if (4 * experiment.combine({inner, time}).size() <= 3 * experiment.rows &&
        experiment.combine({outer, inner, time}).size() == experiment.rows)
      return true;
  }
  return false;
}

}  // namespace

void warn_of_reused_labels(const BuiltLayout& seen) {
  const Experiment& experiment = seen.experiment;
  for (const VarianceTerm& term : experiment.random) {
    for (std::size_t outer = 0; outer < experiment.factors.size() && term.factors.size() == 1; ++outer) {
      if (outer == term.factors[0] || !restarts_in(experiment, term.factors[0], outer)) continue;
      seen.remarks.warn(
          "The random term {0} has the same labels in several levels of {1}, and each label counts as one {0}. If they "
          "are numbered within each {1}, write {2} in its place.",
          term.name, experiment.factors[outer].name, formula_for(experiment, {outer, term.factors[0]}));
    }
  }
}

}  // namespace lacuna::engine
