// The F of each covariate by each treatment term.
#include "engine/analysis/assumptions/assumptions.hpp"

namespace lacuna::engine {
namespace {

/// The covariate's departures from its centre, in a column for each level but the first.
Term slopes_by_level(const Experiment& experiment, const Number& number, const Term& treatment) {
  const std::size_t rows = experiment.rows;
  Term term;
  term.form = Term::Form::columns;
  term.values.assign((treatment.data.levels - 1) * rows, 0);
  for (std::size_t row = 0; row < rows; ++row) {
    if (const Level level = treatment.data.codes[row]; level > 0)
      term.values[(level - 1) * rows + row] = number.values[row] - number.centre;
  }
  for (std::size_t k = 0; k + 1 < treatment.data.levels; ++k)
    term.data.columns.emplace_back(&term.values[k * rows], rows);
  return term;
}

std::vector<std::pair<const Term*, const Term*>> pairs_to_check(const Experiment& experiment) {
  constexpr std::size_t kMostLevels = 100;
  std::vector<std::pair<const Term*, const Term*>> pairs;
  for (const Term& covariate : experiment.terms) {
    if (covariate.powers.size() != 1 || covariate.powers.begin()->second != 1 || !covariate.crossed.empty()) continue;
    for (const Term& treatment : experiment.terms) {
      const auto has_them = [&](const Term& term) {
        return term.powers == covariate.powers && std::ranges::includes(term.crossed, treatment.factors);
      };
      if (treatment.kind == TermKind::treatment && treatment.data.is_factor() && treatment.data.levels <= kMostLevels &&
          std::ranges::none_of(experiment.terms, has_them))
        pairs.emplace_back(&covariate, &treatment);
    }
  }
  return pairs;
}

}  // namespace

void check_one_slope(const FitEvidence& seen, AssumptionChecks& checks) {
  const Experiment& experiment = seen.experiment;
  const auto pairs = pairs_to_check(experiment);
  // Each pair takes a fit, and a covariance makes that slow.
  const bool is_slow = experiment.time() || experiment.field() != nullptr || seen.data.is_censored();
  if (std::uint64_t{experiment.rows} * pairs.size() > (is_slow ? 3000 : 100'000)) return;
  std::vector<std::string> entries;
  for (const CovariateTerm& term : seen.spec.covariates.terms) entries.push_back(as_yaml(term.entry.text));
  const std::size_t first = checks.size();
  for (const auto& pair : pairs) {
    const Term& covariate = *pair.first;
    const Term& treatment = *pair.second;
    const Number& number = experiment.numbers[covariate.powers.begin()->first];
    Experiment larger = experiment.view();
    larger.terms.push_back(slopes_by_level(experiment, number, treatment));
    double p = kNull;
    seen.refit(larger, {experiment.terms.size()}, [&](const Fit& fit) { p = fit.test(experiment.terms.size()).p; });
    if (std::isnan(p)) continue;
    const bool is_found = p * static_cast<double>(pairs.size()) <= kCheckLevel;
    AssumptionCheck& check = checks.emplace_back(
        AssumptionCheck{"one-slope", covariate.name + ":" + treatment.name, p, is_found,
                        fmt::format("{} has the same slope in every level of {}.", covariate.name, treatment.name),
                        fmt::format("The slope on {} {} among the levels of {} ({}).", covariate.name,
                                    is_found ? "differs" : "was not shown to differ", treatment.name, p_of_check(p))});
    if (!is_found) continue;
    check.seen += fmt::format(
        " So the differences among them change with {}, and one set of adjusted means can mislead.", covariate.name);
    std::vector<std::string> columns{number.name};
    for (const std::size_t f : treatment.factors)
      std::ranges::copy(experiment.factors[f].columns, std::back_inserter(columns));
    entries.push_back(as_yaml(formula_text(columns)));
  }
  for (std::size_t k = first; k < checks.size(); ++k) {
    if (checks[k].found) advise(checks[k], seen, {"covariates: [" + join(entries, ", ") + "]"});
  }
}

}  // namespace lacuna::engine
