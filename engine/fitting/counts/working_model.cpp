#include "engine/fitting/counts/working_model.hpp"

#include <boost/math/tools/toms748_solve.hpp>

namespace lacuna::engine {

void WorkingModel::start(const TableSample& sample, double first_inverse_shape) {
  sample_ = sample;
  inverse_shape = first_inverse_shape;
  double values = 0;
  double sizes = 0;
  for (const std::uint32_t row : rows_) {
    values += sample.values[row];
    sizes += sample.sizes[row];
  }
  // A step towards the common rate keeps η finite at a zero, and at all successes.
  constexpr double kStep = 0.2;
  const double rate =
      family_.has_totals() ? std::clamp(values / sizes, 1e-9, 1 - 1e-9) : std::max(values, 1e-30) / sizes;
  eta.resize(rows_.size());
  for (std::size_t i = 0; i < eta.size(); ++i) {
    const double size = sample.sizes[rows_[i]];
    eta[i] = family_.link(std::lerp(value(i), rate * size, kStep), size);
  }
}

void WorkingModel::linearize(double unit, double weight_scale) {
  response.resize(eta.size());
  weights.resize(eta.size());
  double largest = 0;
  for (std::size_t i = 0; i < eta.size(); ++i) {
    const Expectation expected = expectation(i);
    const double slope = family_.slope(expected);
    const double ratio = slope / family_.variance(expected);
    response[i] = (value(i) - expected.mean) * ratio;
    weights[i] = slope * ratio;
    largest = std::max(largest, weights[i]);
  }
  // A floor keeps the equations definite as a mean runs to 0. The score w(y* − η) stays exact.
  const double floor = 1e-11 * (family_.is_discrete() ? std::max(largest, 1.0) : largest);
  has_floored_weights = std::ranges::any_of(weights, [floor](double weight) { return weight < floor; });
  for (std::size_t i = 0; i < eta.size(); ++i) {
    weights[i] = std::max(weights[i], floor);
    response[i] = (eta[i] + response[i] / weights[i]) / unit;
    weights[i] *= weight_scale;
  }
}

double WorkingModel::inverse_shape_for(double ratio) const {
  std::vector<Expectation> all(eta.size());
  for (std::size_t i = 0; i < all.size(); ++i) all[i] = expectation(i);
  const auto pearson = [&](double inverse) {
    double total = 0;
    for (std::size_t i = 0; i < all.size(); ++i)
      total += std::pow(value(i) - all[i].mean, 2) / family_.variance({all[i].mean, all[i].total, inverse});
    return total;
  };
  // The reciprocal is nearly linear in 1/k.
  const double wanted = ratio * pearson(inverse_shape);
  const auto excess = [&](double inverse) { return wanted / pearson(inverse) - 1; };
  const double at_zero = excess(0);
  if (!(at_zero < 0)) return 0;
  constexpr double kLargest = 1e6;
  double high = std::max(2 * inverse_shape, 0.1);
  double at_high = excess(high);
  while (at_high < 0 && high < kLargest) at_high = excess(high *= 8);
  if (!(at_high > 0)) return high;
  std::uintmax_t iterations = 40;
  const auto [left, right] = boost::math::tools::toms748_solve(
      excess, 0.0, high, at_zero, at_high, boost::math::tools::eps_tolerance<double>(36), iterations);
  return (left + right) / 2;
}

}  // namespace lacuna::engine
