#include "engine/inference/resampling/draw_counts.hpp"

#include <cmath>

namespace lacuna::engine {
namespace {

constexpr std::size_t kManyDraws = 1999;
constexpr std::size_t kFewDraws = 199;
constexpr double kEnoughValuesPerParameter = 20;
using costs::kMostWork;
using costs::kQuickWork;

double work_of_a_draw(const Trial& trial) {
  return costs::work_of_a_draw(trial.fit, trial.draws_estimate_shape() ? trial.law.shapes().size() : 0);
}

/// A draw that chooses its law fits each one twice, since AIC needs the plain maximum.
double work_of_a_choice(const Trial& trial) {
  double work = 0;
  for (const AssumedLaw* law : trial.choice->laws) work += 2 * costs::work_of_a_draw(trial.fit, law->shapes().size());
  return work;
}

std::size_t affordable_draws(const Trial& trial) {
  const Experiment& experiment = trial.fit.experiment();
  const bool is_small = trial.fit.family().rows().size() <= costs::kSmallTable;
  const bool is_from_data = draw_source(trial) != DrawSource::distribution;
  const double batches =
      is_from_data || needs_null_fits(trial) ? 1 + static_cast<double>(experiment.tested_terms().size()) : 1;
  const double work =
      batches * (is_from_data && trial.choice != nullptr ? work_of_a_choice(trial) : work_of_a_draw(trial));
  if (!is_from_data && experiment.has_one_variance() && !experiment.family && !trial.draws_estimate_shape() &&
      trial.censoring.limits == nullptr)
    return is_small ? kManyDraws : kFewDraws;
  for (const std::size_t draws : {kManyDraws, std::size_t{999}, std::size_t{499}}) {
    if (is_small && static_cast<double>(draws) * work <= kQuickWork) return draws;
  }
  // Kenward and Roger's test of counts holds its level, so it is not worth waiting to check it.
  const bool is_sound = experiment.family && !experiment.has_one_variance() && trial.fit.bounded_levels() == nullptr;
  return kFewDraws * work <= (is_sound ? kQuickWork : kMostWork) ? kFewDraws : 0;
}

std::size_t envelope_draws(const Trial& trial) {
  constexpr std::size_t kLeast = 39;
  const double work = work_of_a_draw(trial);
  return trial.fit.family().rows().size() <= 2000 && kFewDraws * work <= kQuickWork ? kFewDraws
         : kLeast * work <= 2 * kQuickWork                                          ? kLeast
                                                                                    : 0;
}

}  // namespace

bool can_draw(const Experiment& experiment) { return !experiment.family || !experiment.time(); }

bool needs_null_fits(const Trial& trial) {
  return trial.censoring.needs_means() || trial.draws_estimate_shape() || !trial.fit.experiment().random.empty() ||
         trial.fit.experiment().family;
}

double values_per_parameter(const Fit& fit, const TableSample& sample) {
  const auto count = [&](State state) {
    return static_cast<double>(std::count(sample.states.begin(), sample.states.end(), state));
  };
  const double uncensored =
      count(State::observed) + (fit.recipe().estimator->uses_censored() ? count(State::between) : 0);
  return uncensored / std::max(1.0, uncensored - static_cast<double>(fit.error_df()));
}

DrawCounts count_draws(const Trial& trial, const Scope& scope, const std::vector<TermOutcome>& outcomes) {
  DrawCounts counts;
  const Fit& fit = trial.fit;
  if (!fit.has_converged() || !can_draw(fit.experiment())) return counts;
  const bool is_small = fit.family().rows().size() <= costs::kSmallTable;
  if (const std::optional<std::size_t> asked = trial.settings.draws) {
    counts.tests = counts.goodness_of_fit = *asked;
  } else {
    const auto all_tests = [&](auto holds) {
      return std::all_of(outcomes.begin(), outcomes.end(),
                         [&](const TermOutcome& test) { return test.df == 0 || holds(test); });
    };
    const bool is_classical =
        fit.is_least_squares() && !trial.censoring.censors() &&
        (!fit.experiment().has_one_variance() ? fit.law().is_normal()
                                              : all_tests([](const TermOutcome& test) { return test.exact; }));
    const auto is_large_sample = [&] {
      return values_per_parameter(fit, trial.sample) >= kEnoughValuesPerParameter &&
             (fit.is_least_squares() || !is_sharp(fit.law())) &&
             all_tests([](const TermOutcome& test) { return !std::isnan(test.p); });
    };
    if (!scope.terms.empty() && (trial.settings.intervals == IntervalMethod::monte_carlo ||
                                 (!is_classical && (is_small || !is_large_sample()))))
      counts.tests = affordable_draws(trial);
    if (counts.tests > 0 || (is_small && kFewDraws * work_of_a_draw(trial) <=
                                             (fit.experiment().field() != nullptr ? kQuickWork : kMostWork)))
      counts.goodness_of_fit = kFewDraws;
  }
  // On the link's scale t covers well, and draws that lose a level of zeros would misjudge it.
  if (!fit.experiment().family || trial.settings.intervals == IntervalMethod::monte_carlo)
    counts.intervals = counts.tests;
  if (!scope.checks_fit || fit.experiment().family) counts.goodness_of_fit = 0;
  if (scope.envelope && trial.censoring.limits == nullptr) counts.envelope = envelope_draws(trial);
  if (!fit.has_covariance()) {
    const std::size_t most =
        is_small ? kManyDraws : std::clamp<std::size_t>(30'000'000 / fit.family().full().coefficients(), 39, kFewDraws);
    counts.coefficients = scope.only ? counts.tests : most;
  }
  if (counts.tests + counts.coefficients > 0) counts.source = draw_source(trial);
  return counts;
}

}  // namespace lacuna::engine
