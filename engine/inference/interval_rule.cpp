#include "engine/inference/interval_rule.hpp"

#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <lacuna/math/vector.hpp>
#include <numbers>

#include "core/laws/scalar.hpp"
#include "engine/fitting/null_sampler.hpp"

namespace lacuna::engine {
namespace {

/// The covariance of the draws' errors, scaled from their σ to the fit's.
class SimulatedUncertainty final : public Uncertainty {
 public:
  SimulatedUncertainty(std::vector<std::vector<double>> errors, double scale)
      : errors_(std::move(errors)), scale_(scale) {}

  double covariance(const core::Functional& a, const core::Functional& b) override {
    double total = 0;
    for (const std::vector<double>& error : errors_) total += a(error) * b(error);
    return scale_ * total;
  }

  std::vector<double> times(const core::Functional& c) override {
    std::vector<double> result(errors_[0].size());
    for (const std::vector<double>& error : errors_) math::add_scaled(scale_ * c(error), error, result);
    return result;
  }

 private:
  std::vector<std::vector<double>> errors_;
  double scale_;
};

std::size_t count_finite(const std::vector<double>& values) {
  return static_cast<std::size_t>(
      std::count_if(values.begin(), values.end(), [](double v) { return std::isfinite(v); }));
}

double coverage(const std::vector<double>& studentized, double multiplier) {
  const auto covered = std::count_if(studentized.begin(), studentized.end(), [&](double v) { return v <= multiplier; });
  return static_cast<double>(covered) / static_cast<double>(count_finite(studentized));
}

}  // namespace

IntervalRule::IntervalRule(const FitContext& context, NullDraws& draws, FitResult& result)
    : t_(t_multiplier(context.confidence(), context.df())) {
  const double z = std::numbers::sqrt2 * boost::math::erf_inv(context.confidence());
  const double mean = context.law().moments().mean;
  spread_below_ = context.sigma() * (mean - core::quantile_at(context.law(), (1 - context.confidence()) / 2)) / z;
  spread_above_ = context.sigma() * (core::quantile_at(context.law(), (1 + context.confidence()) / 2) - mean) / z;
  result.intervals = "t";
  if (!result.converged) return;

  if (context.fitter.has_covariance()) {
    uncertainty_ = context.fitter.uncertainty();
  } else {
    simulate_uncertainty(context, draws);
  }
  if (uncertainty_ == nullptr) {
    context.remarks.warn("{}: standard errors and intervals are null, because {}.", context.name,
                         context.fitter.has_covariance()
                             ? "the likelihood is flat or not at a strict maximum in some direction"
                             : "the estimator gives no covariance and these data cannot be simulated");
    return;
  }
  uncertainty_->expect_many();
  if (context.spec.inference.intervals == IntervalMethod::monte_carlo || simulated_) {
    const double for_differences = simulated_bound(draws.studentized_differences, context.confidence());
    const double for_means = simulated_bound(draws.studentized_means, context.confidence());
    if (std::isfinite(for_differences)) {
      difference_stretch_ = for_differences / t_;
      mean_stretch_ = std::isfinite(for_means) ? for_means / t_ : difference_stretch_;
      result.intervals = "monte-carlo";
    } else {
      context.remarks.warn(
          "{}: there are too few draws for Monte Carlo intervals, so they use t. Raise tests.draws; data censored at "
          "fixed limits can have none.",
          context.name);
    }
  }
  judge_coverage(context, draws, result);
}

void IntervalRule::simulate_uncertainty(const FitContext& context, NullDraws& draws) {
  std::vector<std::vector<double>> errors;
  std::vector<double> sigmas;
  for (std::size_t draw = 0; draw < draws.sigmas.size(); ++draw) {
    if (draws.coefficient_errors[draw].empty()) continue;
    errors.push_back(std::move(draws.coefficient_errors[draw]));
    sigmas.push_back(draws.sigmas[draw]);
  }
  if (2 * errors.size() <= draws.sigmas.size()) return;

  const Marginals& levels = context.family().treatment_means();
  const auto studentize = [&](const core::Functional& probe, std::vector<double>& studentized) {
    std::vector<double> values(errors.size());
    std::transform(errors.begin(), errors.end(), values.begin(), probe);
    const double se_per_sigma = std::sqrt(math::dot(values, values) / math::dot(sigmas, sigmas));
    for (std::size_t draw = 0; draw < values.size(); ++draw)
      studentized.push_back(std::abs(values[draw]) / (se_per_sigma * sigmas[draw]));
  };
  core::Functional probe;
  for (std::size_t level = 0; level < levels.own.size(); level += levels.own.size() / 16 + 1) {
    levels.difference(level, (level + 1) % levels.own.size(), probe);
    if (context.model().estimable(probe)) studentize(probe, draws.studentized_differences);
    levels.mean(level, probe);
    if (levels.estimable[level]) studentize(probe, draws.studentized_means);
  }
  simulated_ = std::make_unique<SimulatedUncertainty>(std::move(errors),
                                                      context.sigma() * context.sigma() / math::dot(sigmas, sigmas));
  uncertainty_ = simulated_.get();
}

void IntervalRule::judge_coverage(const FitContext& context, NullDraws& draws, FitResult& result) const {
  constexpr std::size_t kEnoughProbes = 700;
  constexpr double kSafeValuesPerParameter = 50;  // from the calibration studies
  const double values_per_parameter = context.values_per_parameter();
  const bool is_least_squares = !std::isnan(result.ss_error);
  if (context.shape_is_estimated && !is_least_squares && values_per_parameter < kSafeValuesPerParameter) {
    context.remarks.warn(
        "{}: intervals and p-values treat the estimated shape as known. With under 50 values a parameter, intervals "
        "can run short, and a 5% test can reject up to 12% of the time. Check that the conclusion holds across the "
        "shape's interval, or with ls.",
        context.name);
  }
  if (std::abs(draws.bias_of_means) > 0.5 && !(is_least_squares && context.data.is_censored())) {
    context.remarks.warn(
        "{}: on this layout the means and missing values are biased. In simulation the means were too {} by {:.1f} "
        "standard errors. "
        "Differences are less affected{}.",
        context.name, draws.bias_of_means > 0 ? "high" : "low", std::abs(draws.bias_of_means),
        context.data.is_censored() ? "" : ", and the means of ls have no such bias");
  }
  if (count_finite(draws.studentized_differences) < kEnoughProbes) {
    const bool is_exact = !result.tests.empty() && result.tests.back().exact;
    // F's bias falls with the values a parameter, but its spread falls too, with the root of the parameters.
    const double needed =
        context.law().is_normal() ? 20 : std::max(kSafeValuesPerParameter, 10 * std::sqrt(context.model().rank()));
    if (is_exact || is_least_squares || (values_per_parameter >= needed && !context.has_sharp_law())) return;
    return context.remarks.warn(
        "{}: with {:.1f} values a parameter, the approximate p-values can be too small or too large, and the intervals "
        "too short. {}",
        context.name, values_per_parameter,
        context.data.has_fixed_limits() ? "Censoring at fixed limits cannot be simulated to check them."
                                        : "To check them by simulation, set tests: {draws: 999}.");
  }
  const double of_differences = coverage(draws.studentized_differences, t_);
  const double of_means = coverage(draws.studentized_means, t_);
  if (result.monte_carlo) result.monte_carlo->coverage = of_differences;
  // 93.5% for 95% intervals: a margin over 93%, as the draws have their own error.
  const double floor = 1 - 1.3 * (1 - context.confidence());
  if (result.intervals != "t" || !(of_differences < floor || of_means < floor) || result.tests.back().exact) return;
  context.remarks.warn(
      "{}: the {:g}% intervals run short on this layout. In simulation they covered {:.1f}% of differences{}, so the "
      "comparisons' p-values "
      "may be too small too. Add intervals: monte-carlo to correct them.",
      context.name, 100 * context.confidence(), 100 * of_differences,
      std::isnan(of_means) ? "" : fmt::format(" and {:.1f}% of means", 100 * of_means));
}

Interval IntervalRule::mean(double estimate, double variance) const {
  const double se = std::sqrt(variance);
  return {estimate, se, estimate - t_ * mean_stretch_ * se, estimate + t_ * mean_stretch_ * se};
}

Interval IntervalRule::prediction(double estimate, double variance) const {
  const double own = mean_stretch_ * mean_stretch_ * variance;
  return {estimate, std::sqrt(variance), estimate - t_ * std::sqrt(own + spread_below_ * spread_below_),
          estimate + t_ * std::sqrt(own + spread_above_ * spread_above_)};
}

}  // namespace lacuna::engine
