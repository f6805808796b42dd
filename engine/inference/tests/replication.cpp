#include "engine/inference/tests/replication.hpp"

#include <cmath>

#include "engine/inference/tests/student.hpp"

namespace lacuna::engine {

TermFigures examine_term(const Trial& trial, const Scope::Difference& difference, bool checks_fit) {
  const TermTests term_tests = test_terms(trial, {{difference.term}, difference, checks_fit});
  const TermTests::Test& test = term_tests.test(difference.term);
  TermFigures figures{test.f, test.p, test.p_monte_carlo, test.leading_p()};
  figures.draws = term_tests.counts().tests;
  if (const auto check = term_tests.spread_check ? term_tests.spread_check->result(trial.sample) : std::nullopt) {
    figures.checks_variances = true;
    figures.equal_variances_p = check->p;
  }

  const std::size_t cells =
      term_tests.pivots().corrects()
          ? trial.fit.experiment().cell_count(trial.fit.experiment().terms[difference.term].factors)
          : 0;
  for (std::size_t cell = 0; cell < cells; ++cell)
    figures.corrections.push_back(trial.fit.sigma() * term_tests.pivots().bias_of({difference.term, cell, {}}));

  const Pivots::Probe probe{difference.term, difference.first, difference.second};
  thread_local core::Functional c;
  probe.find(trial.fit.family(), c);
  if (!trial.fit.family().full().estimable(c)) return figures;
  figures.estimate = c(trial.fit.expected());
  if (term_tests.uncertainty() == nullptr) return figures;
  const Spread spread = term_tests.uncertainty()->spread(c);
  figures.se = std::sqrt(spread.variance);
  figures.df = spread.df;
  const double half = t_multiplier(trial.settings.confidence, spread.df) * figures.se;
  const Pivots::Calibration calibration = term_tests.pivots().of(probe);
  figures.t_half_width = half * term_tests.stretch(calibration, IntervalMethod::t);
  figures.monte_carlo_half_width = half * calibration.stretch;
  figures.half_width = half * term_tests.stretch(calibration, trial.settings.intervals);
  return figures;
}

}  // namespace lacuna::engine
