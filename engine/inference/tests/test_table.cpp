#include "engine/inference/tests/test_table.hpp"

#include <cmath>
#include <lacuna/math/f_test.hpp>
#include <lacuna/math/vector.hpp>
#include <numeric>

#include "engine/inference/resampling/monte_carlo.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// Against another term's mean square, as sequences are against subjects.
void test_against(const TermTest& error, TermTest& test) {
  test.f /= error.f;
  test.df_error = static_cast<double>(error.df);
  test.p =
      error.df > 0 && !std::isnan(test.p) ? math::f_tail(test.f, static_cast<double>(test.df), test.df_error) : kNull;
  test.error_terms = {error.term};
}

void warn_of_lacking(const FitContext& context, const FitResult& result) {
  for (std::size_t t = 0; t < result.tests.size(); ++t) {
    const TermTest& test = result.tests[t];
    if (test.df == 0) {
      context.remarks.warn("{} has no test: it does not vary, or other terms account for all of it.", test.term);
    } else if (result.converged && std::isnan(test.f)) {
      context.remarks.warn("{}: the test of {} is null, because the fit without it failed or did not converge.",
                           context.name, test.term);
    } else if (test.df_error < 0.99) {
      context.remarks.warn(
          "{}: the test of {} has {:.2g} error df, so it can find nothing, whatever the effect. The data are too few "
          "for "
          "so many variances: use fewer.",
          context.name, test.term, test.df_error);
    } else if (result.converged && context.experiment().terms[t].kind != TermKind::nuisance &&
               std::isnan(test.leading_p())) {
      context.remarks.warn(
          "{}: {} has no p-value. This estimator has no reliable approximation here, and there are no Monte Carlo "
          "draws; see tests.draws.",
          context.name, test.term);
    }
  }
}

}  // namespace

std::vector<TermTest> collect_tests(const Fit& fit, const TermTests* examined) {
  const Experiment& experiment = fit.experiment();
  std::vector<TermTest> tests;
  for (std::size_t t = 0; t < experiment.terms.size(); ++t) {
    const TermKind kind = experiment.terms[t].kind;
    const TermTests::Test found =
        examined != nullptr && kind != TermKind::nuisance ? examined->test(t) : TermTests::Test{fit.test(t)};
    TermTest& test = tests.emplace_back(TermTest{experiment.terms[t].name,
                                                 kind == TermKind::nuisance    ? "nuisance"
                                                 : kind == TermKind::treatment ? "treatment"
                                                                               : "secondary",
                                                 found.df, found.sum_of_squares, found.f, found.p, found.p_monte_carlo,
                                                 found.exact, found.df_error});
    if (!fit.has_converged()) test.f = test.p = kNull;
    test.error_terms = fit.error_terms(found);
    if (found.unbounded) test.unbounded = {found.unbounded->f, found.unbounded->df_error, found.unbounded->p};
  }
  for (std::size_t t = 0; t < tests.size(); ++t) {
    if (const std::optional<std::size_t> error = experiment.error_term(t)) test_against(tests[*error], tests[t]);
  }
  return tests;
}

ModelTest test_model(const Fit& fit) {
  const Model& model = fit.family().full();
  std::vector<double> fitted(model.rows());
  model.predict(fit.expected(), fitted);
  const double mean = math::sum(fitted) / static_cast<double>(fitted.size());
  for (double& value : fitted) value -= mean;
  ModelTest test{model.rank() - 1, math::dot(fitted, fitted)};
  if (test.df == 0) return {0, 0};
  const auto df = static_cast<double>(test.df);
  const auto error_df = static_cast<double>(fit.error_df());
  test.f = test.ss / df / (fit.error_sum_of_squares() / error_df);
  test.p = math::f_tail(test.f, df, error_df);
  return test;
}

void add_tests(const FitContext& context, const TermTests& term_tests, FitResult& result) {
  result.tests = collect_tests(context.fit(), &term_tests);
  warn_of_lacking(context, result);
  const std::size_t draws = term_tests.counts().tests;
  if (!can_draw(context.experiment()) && context.trial.settings.draws > 0)
    context.remarks.warn(
        "There are no Monte Carlo draws: under repeated, the model gives only the counts' means and covariances.");
  if (draws == 0) return;
  std::size_t failed = 0;
  std::size_t made = draws;
  for (const std::size_t term : context.experiment().tested_terms()) {
    const TermTests::Test& test = term_tests.test(term);
    if (test.failed_draws <= failed) continue;
    failed = test.failed_draws;
    made = draws - test.spared_draws;
  }
  const DrawSource source = term_tests.counts().source;
  result.monte_carlo = {draws, failed,
                        source != DrawSource::distribution ? "permutation"
                        : term_tests.is_bootstrap()        ? "bootstrap"
                                                           : "exact"};
  result.monte_carlo->permutes = source == DrawSource::values      ? "values"
                                 : source == DrawSource::residuals ? "residuals"
                                                                   : "";
  if (100 * failed > made) {
    context.remarks.warn(
        "{}: {} of {} Monte Carlo draws gave no fit. The Monte Carlo p rests on the others, and is null if they are "
        "under half.",
        context.name, failed, made);
  }
  if (!can_reject(draws, context.confidence())) {
    context.remarks.warn("With {}, a Monte Carlo p can never be as small as {:g}. Raise tests.draws.",
                         count_of(draws, "draw"), 1 - context.confidence());
  }
}

}  // namespace lacuna::engine
