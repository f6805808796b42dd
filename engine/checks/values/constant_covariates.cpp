// A covariate that is constant, or constant within the levels of a fixed term.
#include "engine/checks/evidence.hpp"

namespace lacuna::engine {
namespace {

bool is_constant_within(const core::TermColumns& term, In values, const core::Rows& rows) {
  std::vector<double> seen(term.levels, kNull);
  return std::all_of(rows.begin(), rows.end(), [&](std::uint32_t row) {
    double& value = seen[term.codes[row]];
    if (std::isnan(value)) value = values[row];
    return value == values[row];
  });
}

}  // namespace

void warn_of_constant_covariates(const ValueEvidence& seen) {
  const Experiment& experiment = seen.experiment;
  const core::Rows& rows = seen.rows;
  for (const Term& covariate : experiment.terms) {
    if (covariate.form != Term::Form::covariate || !covariate.crossed.empty()) continue;
    const In values = covariate.data.columns[0];
    const auto term = std::find_if(experiment.terms.begin(), experiment.terms.end(), [&](const Term& t) {
      return t.data.is_factor() && is_constant_within(t.data, values, rows);
    });
    if (std::all_of(rows.begin(), rows.end(), [&](std::uint32_t row) { return values[row] == values[rows[0]]; })) {
      seen.remarks.warn("The covariate {} is constant, so it adjusts nothing. Remove it.", covariate.name);
    } else if (term == experiment.terms.end()) {
      continue;
    } else if (term->kind == TermKind::nuisance) {
      seen.remarks.warn(
          "The covariate {0} is constant within each level of {1}, so it adds nothing to {1} and has no slope. Remove "
          "it, or to estimate its slope, add random: {2}.",
          covariate.name, term->name, formula_for(experiment, term->factors));
    } else {
      seen.remarks.warn(
          "The covariate {0} is constant within each level of {1}, so its effect cannot be told from that of {1}, "
          "whose test loses a degree of freedom to it. Remove the covariate.",
          covariate.name, term->name);
    }
  }
}

}  // namespace lacuna::engine
