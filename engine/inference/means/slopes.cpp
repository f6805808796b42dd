#include "engine/inference/means/slopes.hpp"

#include <cmath>

#include "engine/inference/tests/student.hpp"

namespace lacuna::engine {

namespace {

/// The draws calibrate a tested covariate's own slopes. The others borrow from the treatments' differences.
void estimate_slope(const FitContext& context, const IntervalRule& rule, std::size_t term, const core::Functional& c,
                    Slope& slope) {
  if (!context.model().estimable_at_any_scale(c)) return;
  const Experiment& experiment = context.experiment();
  const double stretch =
      rule.pooled_stretch(has_slope_probes(experiment.terms[term]) ? term : experiment.treatment(), false);
  static_cast<Interval&>(slope) = rule.around(c(context.fit().expected()), rule.spread(c), stretch);
  slope.p = t_tail(slope.estimate / (slope.se * stretch), slope.df);
}

void add_covariate_slopes(const FitContext& context, const IntervalRule& rule, std::size_t t, FitResult& result) {
  const Experiment& experiment = context.experiment();
  const Term& term = experiment.terms[t];
  const Marginals& slopes = context.family().slopes(term);
  const bool is_average = std::ranges::any_of(experiment.terms, [&](const Term& other) {
    return other.powers == term.powers && !term.contains(other) && &other != &term;
  });
  const std::vector<Level> cells = term.crossed.empty() ? std::vector<Level>() : experiment.cell_codes(term.crossed);
  core::Functional c;
  for (std::size_t k = 0; k < term.data.columns.size(); ++k) {
    Slope& slope = result.slopes.emplace_back();
    slope.term = term.name;
    slope.is_covariate = true;
    slope.is_average = is_average;
    if (!cells.empty()) slope.level = experiment.row_label(term.crossed_as_written, term.examples[k]);
    slopes.mean(cells.empty() ? 0 : static_cast<std::size_t>(cells[term.examples[k]]), c);
    estimate_slope(context, rule, t, c, slope);
    if (!cells.empty() && std::isnan(slope.estimate)) {
      context.remarks.warn("Some slopes of {} cannot be estimated: each level needs values at different numbers.",
                           term.name);
    }
  }
}

void add_column_effects(const FitContext& context, const IntervalRule& rule, std::size_t t, FitResult& result) {
  const Term& term = context.experiment().terms[t];
  const std::size_t columns = term.data.columns.size();
  for (std::size_t k = 0; k < std::max(columns, term.effect_labels.size()); ++k) {
    // The fitted value's change when the columns go from 0 to those of this effect.
    core::Functional c;
    for (std::size_t column = 0; column < columns; ++column) {
      if (k < columns && column != k) continue;
      context.model().add_slope(t, column, k < columns ? 1 : -1, c);
    }
    Slope& slope = result.slopes.emplace_back();
    slope.term = term.name;
    slope.level = !term.effect_labels.empty() ? term.effect_labels[k] : columns > 1 ? std::to_string(k + 1) : "";
    estimate_slope(context, rule, t, c, slope);
  }
}

}  // namespace

void add_slopes(const FitContext& context, const IntervalRule& rule, FitResult& result) {
  const Experiment& experiment = context.experiment();
  for (std::size_t t = 0; t < experiment.terms.size(); ++t) {
    const Term& term = experiment.terms[t];
    if (term.form == Term::Form::covariate) add_covariate_slopes(context, rule, t, result);
    if (term.form == Term::Form::columns && term.kind != TermKind::nuisance)
      add_column_effects(context, rule, t, result);
  }
}

}  // namespace lacuna::engine
