#include "engine/inference/means/slopes.hpp"

#include "engine/inference/tests/student.hpp"

namespace lacuna::engine {

void add_slopes(const FitContext& context, const IntervalRule& rule, FitResult& result) {
  const Experiment& experiment = context.experiment();
  for (std::size_t t = 0; t < experiment.terms.size(); ++t) {
    const Term& term = experiment.terms[t];
    if (term.form != Term::Form::covariate && (term.form != Term::Form::columns || term.kind == TermKind::nuisance))
      continue;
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
      if (!context.model().estimable_at_any_scale(c)) continue;
      const double stretch = rule.pooled_stretch(experiment.treatment(), false);
      static_cast<Interval&>(slope) = rule.around(c(context.fit().expected()), rule.spread(c), stretch);
      slope.p = t_tail(slope.estimate / (slope.se * stretch), slope.df);
    }
  }
}

}  // namespace lacuna::engine
