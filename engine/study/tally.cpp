#include "engine/study/tally.hpp"

#include <algorithm>
#include <cmath>

namespace lacuna::engine {
namespace {

struct Sums {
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
};

}  // namespace

Tally::Tally(std::size_t estimators, std::size_t treatments)
    : treatments_(treatments),
      stride_(kSums * static_cast<std::size_t>(Measure::count) + 1 + treatments),
      values_(estimators * stride_) {}

void Tally::add_failure(std::size_t estimator, std::size_t replication, bool disconnected) {
  add(estimator, Measure::failure, disconnected ? 1 : 0);
  double& first = values_[first_failure_at(estimator)];
  if (first == 0 && !disconnected) first = static_cast<double>(replication + 1);
}

void Tally::merge(In later) {
  for (std::size_t i = 0; i < values_.size(); ++i) {
    if (i % stride_ != first_failure_at(0) || values_[i] == 0) values_[i] += later[i];
  }
}

std::optional<std::size_t> Tally::first_failure(std::size_t estimator) const {
  const double first = values_[first_failure_at(estimator)];
  return first >= 1 ? std::optional(static_cast<std::size_t>(first) - 1) : std::nullopt;
}

EstimatorFigures Tally::figures(std::size_t estimator) const {
  const auto sums_of = [&](std::size_t owner, Measure measure) {
    const double* s = &values_[offset(owner, measure)];
    return Sums{s[0], s[1], s[2], s[3], s[4], s[5]};
  };
  const auto sums = [&](Measure measure) { return sums_of(estimator, measure); };
  EstimatorFigures result;
  result.failures = static_cast<std::size_t>(sums(Measure::failure).n);
  result.disconnected = static_cast<std::size_t>(sums(Measure::failure).x);

  const Sums location = sums(Measure::location);
  double squared_bias = 0;
  for (const double total : In(values_).slice(first_failure_at(estimator) + 1, treatments_)) {
    squared_bias += std::pow(total / location.n, 2) / static_cast<double>(treatments_);
  }
  result.location_bias = location.mean(0, 1);
  result.location_variance = location.variance(squared_bias);
  result.location_mse = location.mean();

  const Sums sigma = sums(Measure::sigma);
  const Figure sigma_bias = sigma.mean(0, 1);
  result.sigma_mean = {1 + sigma_bias.value, sigma_bias.se};
  result.sigma_variance = sigma.variance(sigma_bias.value * sigma_bias.value);
  result.sigma_mse = sigma.mean();
  result.total_mse = sums(Measure::total).mean();

  // The delta method, on the replications that both estimators fitted.
  const double ratio = sums_of(0, Measure::location).mean().value / result.location_mse.value;
  result.relative_efficiency = {ratio, sums(Measure::efficiency).mean(1, -ratio).se / result.location_mse.value};

  result.missing_bias = sums(Measure::missing).mean(0, 1);
  result.missing_mad = sums(Measure::missing_size).mean();
  result.missing_msd = sums(Measure::missing).mean();
  result.rejection = sums(Measure::rejection).mean();
  result.rejection_monte_carlo = sums(Measure::rejection_monte_carlo).mean();
  result.coverage = sums(Measure::coverage).mean();
  result.coverage_monte_carlo = sums(Measure::coverage_monte_carlo).mean();
  result.shape_mean = sums(Measure::shape).mean();
  result.shape_on_bound = sums(Measure::shape).mean(0, 1);
  return result;
}

}  // namespace lacuna::engine
