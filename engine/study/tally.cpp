#include "engine/study/tally.hpp"

#include <algorithm>
#include <cmath>

#include "engine/inference/resampling/monte_carlo.hpp"

namespace lacuna::engine {
namespace {

struct MeasureSums {
  double n, x, y, xx, xy, yy;

  /// The mean of ax + by.
  Figure mean(double a = 1, double b = 0) const {
    if (n == 0) return {};
    const double total = a * x + b * y;
    const double squares = a * a * xx + 2 * a * b * xy + b * b * yy - total * total / n;
    return {total / n, n > 1 ? std::sqrt(std::max(0.0, squares) / (n - 1) / n) : kNull};
  }

  /// With x a squared error and y the error, x − 2·bias·y is the variance's influence function.
  Figure variance(double squared_bias) const {
    if (n < 2) return {};
    return {std::max(0.0, x / n - squared_bias) * n / (n - 1), mean(1, -2 * y / n).se};
  }

  /// Of the means of x and y, by the delta method.
  Figure ratio() const { return n == 0 ? Figure() : Figure{x / y, mean(1, -x / y).se / (y / n)}; }
};

}  // namespace

Tally::Tally(const Scenario& scenario)
    : scenario_(scenario),
      levels_(scenario.target ? scenario.target->cells.size() : 0),
      other_shapes_(std::max<std::size_t>(scenario.assumed_law->shapes().size(), 1) - 1),
      stride_(kSums * first_measures + 1 + levels_) {
  for (const Truth::Component& component : scenario.components) true_components_.push_back(component.variance);
  for (const std::vector<std::string>& names : scenario.extras)
    later_ = std::max(later_, extra(names.size()) - first_measures);
}

std::size_t Tally::offset(std::size_t estimator, std::size_t measure) const {
  if (measure == reported_means) return size_of_format_2() + kSums * estimator;
  return measure < first_measures ? estimator * stride_ + kSums * measure
                                  : size_of_format_1() + kSums * (estimator * later_ + measure - first_measures);
}

void Tally::record(Out sums, std::size_t estimator, std::size_t measure, double x, double y) const {
  if (std::isnan(x) || std::isnan(y)) return;
  double* own = &sums[offset(estimator, measure)];
  own[0] += 1;
  own[1] += x;
  own[2] += y;
  own[3] += x * x;
  own[4] += x * y;
  own[5] += y * y;
}

void Tally::add(std::size_t replication, const std::vector<Outcome>& outcomes, Out sums) const {
  for (std::size_t e = 0; e < outcomes.size(); ++e) {
    const Outcome& outcome = outcomes[e];
    if (outcome.status == Outcome::Status::fitted) {
      add_estimates(e, outcome, sums);
      record(sums, e, efficiency, outcomes[0].numbers.location_mse, outcome.numbers.location_mse);
      if (scenario_.target) add_inference(e, outcome.numbers, sums);
      continue;
    }
    const bool is_disconnected = outcome.status == Outcome::Status::disconnected;
    record(sums, e, failure, is_disconnected ? 1 : 0);
    double& first = sums[first_failure_at(e)];
    if (first == 0 && !is_disconnected) first = static_cast<double>(replication + 1);
  }
}

void Tally::add_estimates(std::size_t estimator, const Outcome& outcome, Out sums) const {
  const auto add = [&](std::size_t measure, double x, double y = 0) { record(sums, estimator, measure, x, y); };
  const Outcome::Numbers& numbers = outcome.numbers;
  const double sigma_error = numbers.sigma - scenario_.truth.pooled_sigma;
  add(location, numbers.location_mse, numbers.location_bias);
  add(reported_means, numbers.mean_mse, numbers.mean_bias);
  add(sigma, sigma_error * sigma_error, sigma_error);
  add(total, numbers.location_mse + sigma_error * sigma_error);
  add(missing, numbers.missing_msd, numbers.missing_bias);
  add(missing_size, numbers.missing_mad);
  add(seconds, numbers.seconds);
  for (std::size_t k = 0; k < outcome.location_errors.size(); ++k)
    sums[first_failure_at(estimator) + 1 + k] += outcome.location_errors[k];
  for (std::size_t k = 0; k < outcome.shapes.size(); ++k)
    add(shape(k), outcome.shapes[k], outcome.shapes_on_bound[k] ? 1 : 0);
  for (std::size_t k = 0; k < outcome.components.size(); ++k)
    add(component(k), std::pow(outcome.components[k] - true_components_[k], 2), outcome.components[k]);
  for (std::size_t k = 0; k < outcome.extras.size(); ++k) add(extra(k), outcome.extras[k]);
}

void Tally::add_inference(std::size_t estimator, const Outcome::Numbers& numbers, Out sums) const {
  const auto count = [&](Measure measure, bool applies, bool happened, bool also = false) {
    if (applies) record(sums, estimator, measure, happened ? 1 : 0, also ? 1 : 0);
  };
  const auto rejects = [&](double p) { return reaches_level(p, scenario_.inference.confidence); };
  const TermFigures& term = numbers.term;
  count(rejection, !std::isnan(term.p), rejects(term.p));
  count(rejection_monte_carlo, !std::isnan(term.p_monte_carlo), rejects(term.p_monte_carlo));
  count(rejection_reported, !std::isnan(term.leading_p), rejects(term.leading_p));
  const bool warns = term.equal_variances_p < kUnequalVariancesLevel;
  count(variance_check, term.checks_variances, warns, !warns && rejects(term.leading_p));

  if (std::isnan(term.estimate)) return;
  // A fit with no interval has not covered the truth.
  const double error = std::abs(term.estimate - scenario_.target->difference());
  count(coverage, numbers.owes_t_interval, error <= term.t_half_width);
  count(coverage_monte_carlo, numbers.owes_drawn_interval, error <= term.monte_carlo_half_width);
  count(coverage_reported, numbers.owes_t_interval || numbers.owes_drawn_interval, error <= term.half_width);
}

void Tally::merge(In later, Out sums) const {
  for (std::size_t i = 0; i < sums.size(); ++i) {
    if (sums[i] == 0 || i >= size_of_format_1() || i % stride_ != first_failure_at(0)) sums[i] += later[i];
  }
}

std::optional<std::size_t> Tally::first_failure(std::size_t estimator, In sums) const {
  const double first = sums[first_failure_at(estimator)];
  return first >= 1 ? std::optional(static_cast<std::size_t>(first) - 1) : std::nullopt;
}

double Tally::rejections(In sums) const { return sums[offset(0, rejection_reported) + 1]; }

EstimatorFigures Tally::figures(std::size_t estimator, In sums) const {
  const auto of = [&](std::size_t measure) {
    const double* s = &sums[offset(estimator, measure)];
    return MeasureSums{s[0], s[1], s[2], s[3], s[4], s[5]};
  };
  EstimatorFigures result;
  result.label = scenario_.estimators[estimator].label;
  result.failures = static_cast<std::size_t>(of(failure).n);
  result.disconnected = static_cast<std::size_t>(of(failure).x);
  if (scenario_.target) result.without_means = static_cast<std::size_t>(of(sigma).n - of(location).n);

  double squared_bias = 0;
  for (const double errors : sums.slice(first_failure_at(estimator) + 1, levels_))
    squared_bias += std::pow(errors / of(location).n, 2) / static_cast<double>(levels_);
  result.location_bias = of(location).mean(0, 1);
  result.location_variance = of(location).variance(squared_bias);
  result.location_mse = of(location).mean();
  result.mean_bias = of(reported_means).mean(0, 1);
  result.mean_mse = of(reported_means).mean();
  result.relative_efficiency = of(efficiency).ratio();

  const Figure sigma_bias = of(sigma).mean(0, 1);
  result.sigma_mean = {scenario_.truth.pooled_sigma + sigma_bias.value, sigma_bias.se};
  result.sigma_variance = of(sigma).variance(sigma_bias.value * sigma_bias.value);
  result.sigma_mse = of(sigma).mean();
  result.total_mse = of(total).mean();

  result.missing_bias = of(missing).mean(0, 1);
  result.missing_mad = of(missing_size).mean();
  result.missing_msd = of(missing).mean();
  result.rejection = of(rejection).mean();
  result.rejection_monte_carlo = of(rejection_monte_carlo).mean();
  result.rejection_reported = of(rejection_reported).mean();
  result.coverage = of(coverage).mean();
  result.coverage_monte_carlo = of(coverage_monte_carlo).mean();
  result.coverage_reported = of(coverage_reported).mean();
  result.variance_warning = of(variance_check).mean();
  result.unwarned_rejection = of(variance_check).mean(0, 1);
  result.shape_mean = of(first_shape).mean();
  result.shape_on_bound = of(first_shape).mean(0, 1);
  result.seconds = of(seconds).mean();

  for (const auto& free : scenario_.assumed_law->shapes()) {
    const MeasureSums own = of(shape(result.shapes.size()));
    result.shapes.push_back({free.name, own.mean(), own.mean(0, 1)});
  }
  for (std::size_t k = 0; k < true_components_.size(); ++k) {
    result.components.push_back(
        {scenario_.components[k].name, true_components_[k], of(component(k)).mean(0, 1), of(component(k)).mean()});
  }
  for (const std::string& name : scenario_.extras[estimator])
    result.extras.push_back({name, of(extra(result.extras.size())).mean()});
  return result;
}

}  // namespace lacuna::engine
