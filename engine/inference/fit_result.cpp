#include "engine/inference/fit_result.hpp"

#include <cmath>

#include "engine/inference/diagnostics/dispersion.hpp"
#include "engine/inference/diagnostics/residuals.hpp"
#include "engine/inference/diagnostics/robust_weights.hpp"
#include "engine/inference/diagnostics/variance_results.hpp"
#include "engine/inference/environments/environments.hpp"
#include "engine/inference/means/bounded_levels.hpp"
#include "engine/inference/means/means.hpp"
#include "engine/inference/means/model_values.hpp"
#include "engine/inference/means/slopes.hpp"
#include "engine/inference/means/time_profiles.hpp"
#include "engine/inference/missing/completed_table.hpp"
#include "engine/inference/missing/missing_values.hpp"
#include "engine/inference/resampling/monte_carlo.hpp"
#include "engine/inference/tests/simple_effects.hpp"
#include "engine/inference/tests/strata.hpp"
#include "engine/inference/tests/test_table.hpp"
#include "engine/inference/tests/trends.hpp"
#include "engine/support/parallel.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

void add_totals(const FitContext& context, FitResult& result) {
  const core::Rows& rows = context.family().rows();
  double total = 0;
  double squares = 0;
  for (const std::uint32_t row : rows) {
    const double value = context.data.states[row] == State::between
                             ? (context.data.values[row] + context.data.uppers[row]) / 2
                             : context.data.values[row];
    total += value;
    squares += value * value;
  }
  const double mean = total / static_cast<double>(rows.size());
  result.cv =
      coefficient_of_variation(context.data.transform, context.sigma() * std::sqrt(context.law().moments().variance),
                               context.data.centre + mean);
  if (context.data.is_censored() && !result.ignores_censored) return;  // bounds are no values to add up
  result.grand_mean = context.data.centre + mean;
  if (context.fit().is_least_squares()) result.ss_total = squares - total * mean;
}

void add_goodness_of_fit(const FitContext& context, const TermTests& term_tests, std::vector<double> z,
                         FitResult& result) {
  if (context.data.has_fixed_limits() || context.experiment().family) return;
  drop_censored(context.family().rows(), context.trial.sample, z);
  result.ks = kolmogorov_smirnov(context.law(), z);
  MonteCarloTest test(result.ks);
  for (const double distance : term_tests.distances) test.add(distance);
  result.ks_p = test.p();
}

bool is_plain_least_squares(const Fit& fit) { return fit.experiment().has_one_variance() && fit.is_least_squares(); }

void add_estimates(const FitContext& context, const TermTests& term_tests, FitResult& result) {
  const Fit& fit = context.fit();
  context.experiment().family ? add_dispersion(context, result) : add_totals(context, result);
  result.log_likelihood = fit.log_likelihood();
  result.ss_error = fit.error_sum_of_squares();
  if (is_plain_least_squares(fit)) result.model = test_model(fit);
  if (term_tests.spread_check) result.equal_variances = term_tests.spread_check->result(context.trial.sample);
  const IntervalRule rule(context, term_tests, result);
  result.missing = estimate_missing(context, rule);
  add_means(context, rule, result);
  add_simple_effects(context, rule, result);
  add_trends(context, rule, result);
  add_slopes(context, rule, result);
  add_time_profiles(context, rule, result);
  add_down_weighted(context, result);
  if (context.extras.diagnostics) result.diagnostics = fit_diagnostics(context, term_tests.residual_quantiles);
  if (context.extras.model_values) add_model_values(context, rule, result);
}

/// Only the estimates use the fit itself, so on a large table the other two parts can go to another thread.
/// One is enough: the last part then takes the memory that an earlier one has freed.
void add_parts(const FitContext& context, const TermTests& term_tests, FitResult& result) {
  constexpr std::size_t kRowsForThreads = 50'000;
  std::vector<double> z;
  if (!context.data.has_fixed_limits()) context.fit().standardized_residuals(z);
  const bool is_completed = is_plain_least_squares(context.fit());
  const bool has_noise = is_completed && fills_with_noise(context);
  std::optional<FilledSample> filled;
  if (is_completed && !has_noise && has_holes(context.data))
    filled.emplace().fill(context.data.sample(), context.fit());

  const std::size_t threads = context.experiment().rows < kRowsForThreads ? 1 : context.trial.execution.threads;
  parallel_for(3, std::min<std::size_t>(worker_count(threads), 2), [&](std::size_t, std::size_t part) {
    if (part == 0) add_estimates(context, term_tests, result);
    if (part == 2) add_goodness_of_fit(context, term_tests, std::move(z), result);
    if (part == 1 && filled) result.completed = complete_with_fitted(context, *filled);
  });
  if (has_noise) result.completed = complete_with_noise(context, result);
}

}  // namespace

void tell_of_method(const loader::LoadedEstimator& estimator, FitMethod method, const Remarks& remarks) {
  if (method != FitMethod::penalized_likelihood) return;
  const std::string name = estimator.plugin.name();
  const std::string text = fmt::format(
      "With censored values and several variances, Lacuna's own penalized likelihood fits the model in place of {}, "
      "whose options then have no effect.",
      name);
  // For em-ml that is the same method, carried further.
  name == "em-ml" ? remarks.note("{}", text)
                  : remarks.warn("{} The figures under its name do not come from its code.", text);
}

void describe_fit(const FitContext& context, FitResult& result) {
  const Fit& fit = context.fit();
  result.converged = fit.has_converged();
  result.iterations = fit.result().iterations;
  result.sigma = fit.sigma();
  result.df_error = fit.error_df();
  if (!result.converged) {
    context.remarks.warn(
        "{}: the fit did not converge in {}. Its estimates are the last ones reached, and it has no tests or "
        "intervals. {}",
        context.name, count_of(result.iterations, "iteration"),
        fit.method() == FitMethod::reml || fit.method() == FitMethod::pseudo_likelihood
            ? "The data may be too few for so many variances: use fewer, or a simpler covariance."
            : "Allow more iterations, or try another estimator; with censoring, the maximum may not exist.");
  }
  tell_of_method(*fit.recipe().estimator, fit.method(), context.remarks);
  tell_of_bounded_levels(context);

  const TermTests term_tests =
      test_terms(context.trial, {context.experiment().tested_terms(), {}, true, context.extras.diagnostics});
  add_tests(context, term_tests, result);
  add_parts(context, term_tests, result);
  add_variances(context, result);
  add_environments(context, result);
  if (fit.is_least_squares() && result.converged) add_strata(context, result);
}

void describe_simple_effects(const FitContext& context, FitResult& result) {
  FitResult own;
  own.converged = context.fit().has_converged();
  if (!own.converged)
    context.remarks.warn("{}: the fit did not converge, so it has no tests or intervals.", context.name);
  const TermTests term_tests = test_terms(context.trial, {context.experiment().tested_terms(), {}, true, false});
  add_tests(context, term_tests, own);
  add_simple_effects(context, IntervalRule(context, term_tests, own), own);
  result.within = std::move(own.within);
  result.simple_effects = std::move(own.simple_effects);
  result.simple_comparisons = std::move(own.simple_comparisons);
}

}  // namespace lacuna::engine
