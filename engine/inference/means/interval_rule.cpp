#include "engine/inference/means/interval_rule.hpp"

#include <cmath>
#include <lacuna/math/f_test.hpp>
#include <numbers>

#include "core/laws/scalar.hpp"
#include "engine/inference/tests/student.hpp"

namespace lacuna::engine {
namespace {

/// The term whose draws judge the intervals: the first treatment term, or else the first tested covariate.
std::size_t probed_term(const Experiment& experiment) {
  const auto covariate = std::ranges::find_if(experiment.terms, has_slope_probes);
  return std::min(experiment.treatment(), static_cast<std::size_t>(covariate - experiment.terms.begin()));
}

}  // namespace

IntervalRule::IntervalRule(const FitContext& context, const TermTests& term_tests, FitResult& result)
    : context_(context), term_tests_(term_tests), result_(result), uncertainty_(term_tests.uncertainty()) {
  const double z = std::numbers::sqrt2 * boost::math::erf_inv(context.confidence(), math::DoublePolicy());
  const double mean = context.law().moments().mean;
  reach_below_ = (mean - core::quantile_at(context.law(), (1 - context.confidence()) / 2)) / z;
  reach_above_ = (core::quantile_at(context.law(), (1 + context.confidence()) / 2) - mean) / z;
  result.intervals = "t";
  if (!result.converged) return;
  if (uncertainty() == nullptr) {
    context.remarks.warn("{}: standard errors and intervals are null, because {}.", context.name,
                         context.fit().has_covariance()
                             ? "the likelihood is flat or not at a strict maximum in some direction"
                             : "the estimator gives no covariance and too few of its draws gave a fit");
    return;
  }
  if (probed_term(context.experiment()) == context.experiment().terms.size()) return;
  uncertainty_ = &uncertainty_->tabulated();
  judge_draws();
}

double IntervalRule::choose(Pivots::Calibration calibration, std::size_t term, bool means) const {
  if (std::isnan(calibration.stretch)) calibration = term_tests_.pivots().pooled(term, means);
  if (std::isnan(calibration.stretch) && means) calibration = term_tests_.pivots().pooled(term, false);
  const double stretch = term_tests_.stretch(calibration, context_.trial.settings.intervals);
  if (std::isnan(stretch)) return 1;
  if (stretch != 1) result_.intervals = "monte-carlo";
  return stretch;
}

void IntervalRule::warn_of_unchecked() const {
  constexpr double kSafeValuesPerParameter = 50;  // from the calibration study
  const bool is_exact = !result_.tests.empty() && result_.tests.back().exact;
  if (is_exact || context_.fit().is_least_squares() || context_.experiment().family) return;
  const double values = values_per_parameter(context_.fit(), context_.trial.sample);
  // F's bias falls with the values a parameter, but its spread falls too, with the root of the parameters.
  const double needed =
      context_.law().is_normal() ? 20 : std::max(kSafeValuesPerParameter, 10 * std::sqrt(context_.model().rank()));
  if (values >= needed && !is_sharp(context_.law())) return;
  context_.remarks.warn(
      "{}: with {:.1f} values a parameter, the approximate p-values can be too small or too large, and the intervals "
      "too short{}. To check them by simulation, set tests: {{draws: 999}}.",
      context_.name, values,
      context_.trial.law.is_estimated() ? ", the more so as they treat the estimated shape as known" : "");
}

void IntervalRule::judge_draws() const {
  constexpr std::size_t kEnoughProbes = 700;
  const Pivots& pivots = term_tests_.pivots();
  const std::size_t term = probed_term(context_.experiment());
  const Pivots::Calibration differences = pivots.pooled(term, false);
  const Pivots::Calibration means = pivots.pooled(term, true);
  const IntervalMethod method = context_.trial.settings.intervals;
  if (std::isnan(differences.stretch) && (method == IntervalMethod::monte_carlo || !context_.fit().has_covariance()))
    context_.remarks.warn("{}: there are too few draws for Monte Carlo intervals, so they use t. Raise tests.draws.",
                          context_.name);
  if (std::abs(pivots.worst_bias()) > kLargeBias && !result_.ignores_censored && !context_.experiment().family) {
    const std::string found = fmt::format(
        "{}: on this layout the estimator's means and missing values are biased. In simulation the means were too {} "
        "by up to {:.1f} standard errors.",
        context_.name, pivots.worst_bias() > 0 ? "high" : "low", std::abs(pivots.worst_bias()));
    pivots.corrects() ? context_.remarks.note("{} Each has a corrected value, on which its interval is centred.", found)
                      : context_.remarks.warn("{} Remove intervals: t to correct them.", found);
  }
  if (std::isnan(differences.stretch)) return warn_of_unchecked();
  if (differences.probes < kEnoughProbes || term_tests_.counts().tests < 100)
    return method == IntervalMethod::t ? warn_of_unchecked() : void();
  if (result_.monte_carlo) result_.monte_carlo->coverage = differences.coverage;
  // 93.5% for 95% intervals: a margin over 93%, as the draws have their own error.
  const double floor = 1 - 1.3 * (1 - context_.confidence());
  if (method != IntervalMethod::t || !context_.fit().has_covariance() ||
      !(differences.coverage < floor || means.coverage < floor) || result_.tests.back().exact)
    return;
  context_.remarks.warn(
      "{}: the {:g}% intervals run short on this layout. In simulation they covered {:.1f}% of differences{}, so the "
      "comparisons' p-values may be too small too. Remove intervals: t to correct them.",
      context_.name, 100 * context_.confidence(), 100 * differences.coverage,
      std::isnan(means.coverage) ? "" : fmt::format(" and {:.1f}% of means", 100 * means.coverage));
}

Interval IntervalRule::around(double estimate, Spread spread, double stretch) const {
  const double se = std::sqrt(spread.variance);
  const double half = t_multiplier(context_.confidence(), spread.df) * stretch * se;
  return {estimate, se, estimate - half, estimate + half, spread.df};
}

Interval IntervalRule::mean(const Pivots::Probe& probe, double estimate, Spread spread, double& corrected) const {
  const Pivots& pivots = term_tests_.pivots();
  if (pivots.corrects()) corrected = estimate - context_.sigma() * pivots.bias_of(probe);
  Interval interval = around(pivots.corrects() ? corrected : estimate, spread, stretch(probe));
  interval.estimate = estimate;
  return interval;
}

Interval IntervalRule::prediction(std::size_t row, const Prediction& prediction, double& corrected) const {
  const double estimate = prediction.estimate + context_.data.centre;
  const std::size_t term = context_.experiment().treatment();
  if (term_tests_.pivots().corrects()) {
    core::Functional x;
    context_.model().row_functional(row, x);
    const std::vector<double>& bias = term_tests_.coefficient_bias();
    corrected = estimate - context_.sigma() * (bias.empty() ? term_tests_.pivots().pooled(term, true).bias : x(bias));
  }
  const double centre = std::isnan(corrected) ? estimate : corrected;
  const double own = std::pow(pooled_stretch(term, true), 2) * prediction.variance;
  const double t = t_multiplier(context_.confidence(), prediction.df);
  const auto reach = [&](double of_law) { return t * std::sqrt(own + std::pow(prediction.sigma * of_law, 2)); };
  return {estimate, std::sqrt(prediction.variance), centre - reach(reach_below_), centre + reach(reach_above_),
          uncertainty() != nullptr ? prediction.df : kNull};
}

JointTest IntervalRule::test(std::size_t term, const std::vector<core::Functional>& contrasts) const {
  if (uncertainty() == nullptr || contrasts.empty()) return {contrasts.size()};
  JointTest test = uncertainty()->test(contrasts, context_.fit().expected());
  const double stretch = pooled_stretch(term, false);
  if (stretch == 1 || std::isnan(test.p)) return test;
  test.f /= stretch * stretch;
  test.p = math::f_tail(test.f, static_cast<double>(test.df), test.df_error);
  return test;
}

}  // namespace lacuna::engine
