#include "engine/inference/fit_result.hpp"

#include <cmath>
#include <lacuna/math/vector.hpp>

#include "engine/fitting/null_sampler.hpp"
#include "engine/inference/means.hpp"
#include "engine/inference/missing_values.hpp"
#include "engine/inference/residuals.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kManyDraws = 1999;
constexpr std::size_t kFewDraws = 199;
constexpr std::size_t kSmallTable = 500;
constexpr double kValuesPerParameter = 20;

bool is_tested(const TermTest& test) { return test.kind != "nuisance" && test.df > 0; }

DrawCounts count_draws(const FitContext& context, const FitResult& result) {
  DrawCounts counts;
  if (!result.converged) return counts;
  const std::size_t rows = context.model().rows();
  const bool is_small = rows <= kSmallTable;
  if (!context.fitter.has_covariance() && context.fitter.sample().censoring.empty()) {
    counts.coefficients =
        is_small ? kManyDraws : std::clamp<std::size_t>(30'000'000 / context.model().coefficients(), 39, kFewDraws);
  }
  if (context.data.has_fixed_limits()) return counts;
  if (context.options.diagnostics) counts.envelope = rows <= 2000 ? kFewDraws : 39;
  if (const std::optional<std::size_t> asked = context.spec.inference.draws) {
    counts.tests = counts.goodness_of_fit = *asked;
    return counts;
  }
  const auto all_tests = [&](auto holds) {
    return std::all_of(result.tests.begin(), result.tests.end(),
                       [&](const TermTest& t) { return !is_tested(t) || holds(t); });
  };
  const bool is_classical =
      result.model && !context.data.is_censored() && all_tests([](const TermTest& t) { return t.exact; });
  const bool is_large_sample = context.values_per_parameter() >= kValuesPerParameter &&
                               (result.model || !context.has_sharp_law()) &&
                               all_tests([](const TermTest& t) { return !std::isnan(t.p); });
  if (context.spec.inference.intervals == IntervalMethod::monte_carlo ||
      (!is_classical && (is_small || !is_large_sample)))
    counts.tests = is_small ? kManyDraws : kFewDraws;
  if (counts.tests > 0 || is_small) counts.goodness_of_fit = kFewDraws;
  return counts;
}

void add_monte_carlo_tests(const FitContext& context, const DrawCounts& counts, const NullDraws& draws,
                           FitResult& result) {
  if (counts.tests > 0) result.monte_carlo = {counts.tests, 0, draws.is_bootstrap ? "bootstrap" : "exact"};
  for (const auto& [term, statistics] : draws.statistics) {
    MonteCarloTest test(result.tests[term].f);
    for (const double statistic : statistics) test.add(statistic);
    result.tests[term].p_monte_carlo = test.p();
    result.monte_carlo->failed = std::max(result.monte_carlo->failed, test.failed());
  }
  if (counts.tests > 0 && 100 * result.monte_carlo->failed > counts.tests) {
    context.remarks.warn(
        "{}: {} of {} Monte Carlo draws gave no fit. The Monte Carlo p rests on the others, and is null if they are "
        "under half.",
        context.name, result.monte_carlo->failed, counts.tests);
  }
  if (counts.tests > 0 && !can_reject(counts.tests, context.confidence())) {
    context.remarks.warn("With {}, a Monte Carlo p can never be as small as {:g}. Raise tests.draws.",
                         count_of(counts.tests, "draw"), 1 - context.confidence());
  }
  if (context.data.has_fixed_limits() && context.spec.inference.draws.value_or(1) > 0) {
    context.remarks.note(
        "There is no Monte Carlo p for data censored at fixed limits, since the limits of the uncensored rows are "
        "unknown.");
  }
  for (const TermTest& test : result.tests) {
    if (test.df == 0) {
      context.remarks.warn("{} has no test: it does not vary, or other terms account for all of it.", test.term);
    } else if (result.converged && std::isnan(test.f)) {
      context.remarks.warn("{}: the test of {} is null, because the fit without it failed or did not converge.",
                           context.name, test.term);
    } else if (result.converged && is_tested(test) && std::isnan(test.leading_p())) {
      context.remarks.warn(
          "{}: {} has no p-value. This estimator has no reliable approximation here, and there are no Monte Carlo "
          "draws; see tests.draws.",
          context.name, test.term);
    }
  }
}

void add_goodness_of_fit(const FitContext& context, const NullDraws& draws, FitResult& result) {
  if (context.data.has_fixed_limits()) return;
  std::vector<double> z;
  uncensored_residuals(context.fitter, z);
  result.ks = KolmogorovSmirnov()(context.law(), z);
  MonteCarloTest test(result.ks);
  for (const double distance : draws.ks) test.add(distance);
  result.ks_p = test.p();
}

double coefficient_of_variation(const FitContext& context) {
  const double deviation = context.sigma() * std::sqrt(context.law().moments().variance);
  if (context.spec.transform.gives_ratios()) return 100 * std::sqrt(std::expm1(deviation * deviation));
  const In values = context.fitter.sample().values;
  const double mean = context.data.centre + math::sum(values) / static_cast<double>(values.size());
  return mean > 0 ? 100 * deviation / mean : kNull;
}

/// With two values, either could be the outlier, and the likelihood has a maximum at each.
void warn_of_split_pairs(const FitContext& context, const FitResult& result) {
  if (result.down_weighted.empty() || !context.recipe().estimator->maximizes_likelihood()) return;
  if (context.data.is_censored()) return;
  const std::vector<double> weights = context.fitter.robust_weights();
  for (const Term& term : context.experiment().terms) {
    if (!term.data.is_factor()) continue;
    std::vector<std::vector<double>> of_level(term.data.levels);
    for (std::size_t i = 0; i < weights.size(); ++i) {
      std::vector<double>& level = of_level[term.data.codes[context.family().rows()[i]]];
      if (level.size() < 3) level.push_back(weights[i]);
    }
    std::vector<std::string> split;
    for (std::size_t cell = 0; cell < of_level.size(); ++cell) {
      const std::vector<double>& pair = of_level[cell];
      if (pair.size() == 2 && std::min(pair[0], pair[1]) < 0.6 * std::max(pair[0], pair[1]))
        split.push_back(in_quotes(context.experiment().cell_label(term.factors, cell)));
    }
    if (split.empty()) continue;
    context.remarks.warn(
        "{}: {} {} has just two values, far apart. The fit follows one of them, and the other would fit as well, so do "
        "not rely on that level's estimate.",
        context.name, term.name, list_some(split));
  }
}

}  // namespace

void describe_fit(const FitContext& context, FitResult& result) {
  Fitter& fitter = context.fitter;
  result.converged = fitter.result().status == FitStatus::converged;
  result.iterations = fitter.result().iterations;
  result.sigma = context.sigma();
  result.df_error = context.df();
  result.cv = coefficient_of_variation(context);
  result.log_likelihood = log_likelihood(context);
  result.ss_error = fitter.error_sum_of_squares();
  if (!std::isnan(result.ss_error)) result.model = test_model(fitter);
  result.tests = collect_tests(fitter);
  if (!result.converged) {
    for (TermTest& test : result.tests) test.f = test.p = kNull;
    context.remarks.warn(
        "{}: the fit did not converge in {}. Its estimates are the last ones reached, and it has no tests or "
        "intervals. Allow more iterations, "
        "or try another estimator; with censoring, the maximum may not exist.",
        context.name, count_of(result.iterations, "iteration"));
  }

  const DrawCounts counts = count_draws(context, result);
  NullDraws draws = simulate_null(context, counts);
  add_monte_carlo_tests(context, counts, draws, result);
  add_goodness_of_fit(context, draws, result);

  const IntervalRule rule(context, draws, result);
  result.missing = estimate_missing(context, rule);
  add_means(context, rule, result);
  if (result.model) result.completed = complete_table(context, result);
  result.down_weighted = down_weighted(context);
  warn_of_split_pairs(context, result);
  if (context.options.diagnostics) result.diagnostics = fit_diagnostics(context, draws.residual_quantiles);
}

}  // namespace lacuna::engine
