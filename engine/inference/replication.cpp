#include "engine/inference/replication.hpp"

#include <cmath>

#include "engine/fitting/student.hpp"

namespace lacuna::engine {

TermFigures examine_term(const Trial& trial, const Scope::Difference& difference) {
  const Examination examination(trial, {{difference.term}, difference});
  const Examination::Test& test = examination.test(difference.term);
  TermFigures figures{test.f, test.p, test.p_monte_carlo, test.leading_p()};
  figures.draws = examination.counts().tests;

  const Pivots::Probe probe{difference.term, difference.first, difference.second};
  thread_local core::Functional c;
  probe.find(trial.fit.family(), c);
  if (!trial.fit.family().full().estimable(c)) return figures;
  figures.estimate = c(trial.fit.expected());
  if (examination.uncertainty() == nullptr) return figures;
  const Spread spread = examination.uncertainty()->spread(c);
  figures.se = std::sqrt(spread.variance);
  figures.df = spread.df;
  const double half = t_multiplier(trial.settings.confidence, spread.df) * figures.se;
  const Pivots::Calibration calibration = examination.pivots().of(probe);
  figures.t_half_width = half * examination.stretch(calibration, IntervalMethod::t);
  figures.monte_carlo_half_width = half * calibration.stretch;
  figures.half_width = half * examination.stretch(calibration, trial.settings.intervals);
  return figures;
}

}  // namespace lacuna::engine
