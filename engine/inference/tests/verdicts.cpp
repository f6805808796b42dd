#include "engine/inference/tests/verdicts.hpp"

#include <algorithm>
#include <cmath>

#include "engine/inference/resampling/monte_carlo.hpp"

namespace lacuna::engine {
namespace {

constexpr double kPoorFit = 0.01;

bool is_proper_part(const std::vector<std::size_t>& part, const std::vector<std::size_t>& whole) {
  return !part.empty() && part.size() < whole.size() &&
         std::includes(whole.begin(), whole.end(), part.begin(), part.end());
}

/// A term with two of its margins in the model is their interaction, and a term with one is nested in it. Either lies
/// within the factors that all its margins share.
void classify_term(const Experiment& experiment, const Term& term, TermTest& test) {
  test.factors = term.factors;
  test.slope_factors = term.crossed_as_written;
  for (const auto& [number, exponent] : term.powers) {
    test.slope_on += (test.slope_on.empty() ? "" : ":") + experiment.numbers[number].name;
    if (exponent > 1) test.slope_on += "^" + std::to_string(exponent);
  }
  if (term.kind != TermKind::treatment || term.factors.empty()) return;
  std::vector<const std::vector<std::size_t>*> margins;
  const auto consider = [&](const std::vector<std::size_t>& factors) {
    if (factors.size() + 1 == term.factors.size() && is_proper_part(factors, term.factors)) margins.push_back(&factors);
  };
  for (const Term& other : experiment.terms) consider(other.factors);
  for (const VarianceTerm& other : experiment.random) consider(other.factors);
  using Form = TermTest::Form;
  test.form = margins.size() > 1 ? Form::interaction : margins.size() == 1 ? Form::nested : Form::main_effect;
  if (!margins.empty()) test.outer_factors = *margins[0];
  for (const std::vector<std::size_t>* margin : margins)
    std::erase_if(test.outer_factors,
                  [&](std::size_t f) { return !std::binary_search(margin->begin(), margin->end(), f); });
}

class Judge {
 public:
  Judge(const FitResult& fit, double confidence) : fit_(fit), confidence_(confidence) {}

  Verdict operator()(double p) const {
    if (!fit_.converged || std::isnan(p)) return Verdict::none;
    return reaches_level(p, confidence_) ? Verdict::found : Verdict::not_found;
  }

  Verdict operator()(const TermTest& test) const {
    const bool is_simulated = !test.exact && !std::isnan(test.p_monte_carlo) && fit_.monte_carlo;
    if (is_simulated && !can_reject(fit_.monte_carlo->draws, confidence_)) return Verdict::none;
    return (*this)(test.leading_p());
  }

 private:
  const FitResult& fit_;
  double confidence_;
};

void judge_tests(const Experiment& experiment, const Judge& judge, std::vector<TermTest>& tests) {
  for (TermTest& test : tests) {
    const auto term = std::find_if(experiment.terms.begin(), experiment.terms.end(),
                                   [&](const Term& one) { return one.name == test.term; });
    if (term != experiment.terms.end()) classify_term(experiment, *term, test);
    if (test.df > 0) test.ms = test.ss / static_cast<double>(test.df);
    test.verdict = judge(test);
  }
  for (TermTest& test : tests) {
    test.is_qualified = std::any_of(tests.begin(), tests.end(), [&](const TermTest& other) {
      return other.form == TermTest::Form::interaction && other.verdict == Verdict::found &&
             is_proper_part(test.factors, other.factors);
    });
  }
}

/// Residuals spread less than errors do, so the line goes through their quartiles and is not the diagonal.
void draw_quantile_line(FitDiagnostics& diagnostics) {
  const std::vector<FitDiagnostics::Quantile>& points = diagnostics.quantiles;
  if (points.size() < 2) return;
  const FitDiagnostics::Quantile& low = points[points.size() / 4];
  const FitDiagnostics::Quantile& high = points[points.size() - 1 - points.size() / 4];
  diagnostics.line_slope = (high.observed - low.observed) / (high.theoretical - low.theoretical);
  diagnostics.line_intercept = low.observed - diagnostics.line_slope * low.theoretical;
}

}  // namespace

void add_verdicts(const Experiment& experiment, double confidence, Analysis& analysis) {
  for (FitResult& fit : analysis.fits) {
    if (fit.error) continue;
    const Judge judge(fit, confidence);
    judge_tests(experiment, judge, fit.tests);
    if (fit.completed) judge_tests(experiment, judge, fit.completed->tests);
    for (SimpleEffect& effect : fit.simple_effects) effect.verdict = judge(effect.p);
    for (Trend& trend : fit.trends) trend.verdict = judge(trend.p);
    for (VarianceComponent& component : fit.variance_components) component.verdict = judge(component.p);
    if (fit.df_error > 0) fit.ms_error = fit.ss_error / static_cast<double>(fit.df_error);
    if (!std::isnan(fit.ss_total)) fit.df_total = analysis.observed - 1;
    fit.fits_poorly = fit.ks_p <= kPoorFit;
    draw_quantile_line(fit.diagnostics);
  }
}

}  // namespace lacuna::engine
