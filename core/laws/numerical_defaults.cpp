#include "core/laws/numerical_defaults.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

#include "core/laws/order_statistics.hpp"
#include "core/laws/scalar.hpp"

namespace lacuna::core {
namespace {

constexpr std::size_t kChunk = 64;

/// ∫₀^∞ h(t) dt by the exp-sinh rule, for an h that falls off on about the given scale.
template <class Integrand>
double integrate_half_line(Integrand h, double scale) {
  constexpr double kStep = 1.0 / 32;
  constexpr int kNodes = 128;
  const auto log_node = [](int i) { return std::numbers::pi / 2 * std::sinh(i * kStep); };
  double total = 0;
  double last = 0;
  double power = 0;
  for (int i = -kNodes; i <= 5 * kNodes; ++i) {
    // What has not died out by 4e18 scales is a power of t, as the variance of t on 2.1 df is, and is carried on as
    // one.
    const double t = scale * std::exp(log_node(i));
    const double value = i <= kNodes ? h(t) * t : last * std::exp(power * (log_node(i) - log_node(i - 1)));
    if (i == kNodes) power = value * last > 0 ? std::log(value / last) / (log_node(i) - log_node(i - 1)) : -HUGE_VAL;
    last = value;
    const double part = value * std::cosh(i * kStep);
    total += part;
    if (i > 0 && std::abs(part) < 1e-20 * std::abs(total)) break;
  }
  return total * kStep * std::numbers::pi / 2;
}

/// The log probability beyond z, towards `direction` (−1 or 1). Far out, where the cdf has lost its digits or
/// underflowed, it integrates the density instead.
double log_tail(const ErrorDistribution& law, double z, double direction) {
  const double below = cdf_at(law, z);
  if (direction < 0 && below > 1e-6) return std::log(below);
  if (direction > 0 && below < 1 - 1e-6) return std::log1p(-below);
  const double at_z = log_density_at(law, z);
  if (std::isinf(at_z)) return at_z;
  const double rate = std::max(std::abs(score_at(law, z).psi), 1 / (1 + std::abs(z)));
  const auto relative_density = [&](double t) { return std::exp(log_density_at(law, z + direction * t) - at_z); };
  return at_z + std::log(integrate_half_line(relative_density, 1 / rate));
}

class Defaults final : public NumericalDefaults {
 public:
  // Five-point differences. The step balances their h⁴ error against rounding.
  void score(const ErrorDistribution& law, In z, Out psi, Out slope) const override {
    std::array<double, 5 * kChunk> points;
    std::array<double, 5 * kChunk> values;
    const auto step = [](double at) { return 2e-3 * std::sqrt(1 + at * at / 4); };
    for (std::size_t first = 0; first < z.size(); first += kChunk) {
      const std::size_t count = std::min(kChunk, z.size() - first);
      for (std::size_t i = 0; i < count; ++i) {
        for (int k = 0; k < 5; ++k) points[5 * i + k] = z[first + i] + (k - 2) * step(z[first + i]);
      }
      law.log_density({points.data(), 5 * count}, {values.data(), 5 * count});
      for (std::size_t i = 0; i < count; ++i) {
        const double* v = &values[5 * i];
        const double h = step(z[first + i]);
        psi[first + i] = ((v[4] - v[0]) - 8 * (v[3] - v[1])) / (12 * h);
        slope[first + i] = ((v[0] + v[4] - 2 * v[2]) - 16 * (v[1] + v[3] - 2 * v[2])) / (12 * h * h);
      }
    }
  }

  void log_cdf(const ErrorDistribution& law, In z, Out result) const override {
    for (std::size_t i = 0; i < z.size(); ++i) result[i] = log_tail(law, z[i], -1);
  }

  void log_survival(const ErrorDistribution& law, In z, Out result) const override {
    for (std::size_t i = 0; i < z.size(); ++i) result[i] = log_tail(law, z[i], 1);
  }

  // Bisection on ψ, which changes sign once.
  double mode(const ErrorDistribution& law) const override {
    double low = quantile_at(law, 1e-6);
    double high = quantile_at(law, 1 - 1e-6);
    for (int i = 0; i < 70; ++i) {
      const double middle = (low + high) / 2;
      (score_at(law, middle).psi < 0 ? low : high) = middle;
    }
    return (low + high) / 2;
  }

  Moments moments(const ErrorDistribution& law) const override {
    const double mean = expectation(law, [](double z) { return z; });
    return {mean, expectation(law, [mean](double z) { return (z - mean) * (z - mean); })};
  }

  double fisher_information(const ErrorDistribution& law) const override {
    return expectation(law, [&law](double z) { return std::pow(score_at(law, z).psi, 2); });
  }

  void sample(const ErrorDistribution& law, RandomStream& random, Out z) const override {
    std::array<double, kChunk> uniform;
    for (std::size_t first = 0; first < z.size(); first += kChunk) {
      const Out part(uniform.data(), std::min(kChunk, z.size() - first));
      random.uniform(part);
      law.quantile(part, z.slice(first, part.size()));
    }
  }

  void expected_order_statistics(const ErrorDistribution& law, Out t) const override {
    core::expected_order_statistics(law, t);
  }
};

}  // namespace

const NumericalDefaults& numerical_defaults() {
  static const Defaults kDefaults;
  return kDefaults;
}

double expectation(const ErrorDistribution& law, const std::function<double(double)>& g) {
  // Splitting at the mode puts most nodes where a skewed density turns sharply.
  const double centre = law.mode();
  double total = 0;
  for (const double direction : {-1.0, 1.0}) {
    const double scale = std::abs(quantile_at(law, 0.5 + direction * 0.4999) - centre) / 4;
    const auto integrand = [&](double t) {
      const double z = centre + direction * t;
      const double density = std::exp(log_density_at(law, z));
      return density > 0 ? g(z) * density : 0;
    };
    total += integrate_half_line(integrand, std::max(scale, 1e-6));
  }
  return total;
}

}  // namespace lacuna::core
