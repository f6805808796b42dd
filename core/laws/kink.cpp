#include "core/laws/kink.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/laws/numerical_defaults.hpp"
#include "core/laws/scalar.hpp"

namespace lacuna::core {
namespace {

/// By thirds, since ψ cannot be trusted near a kink, and a parabola does not fit one.
double highest_point(const ErrorDistribution& law, double low, double high) {
  for (int i = 0; i < 100; ++i) {
    const double third = (high - low) / 3;
    if (log_density_at(law, low + third) < log_density_at(law, high - third)) {
      low += third;
    } else {
      high -= third;
    }
  }
  return (low + high) / 2;
}

double curvature_at(const ErrorDistribution& law, double z, double step) {
  return std::abs(2 * log_density_at(law, z) - log_density_at(law, z - step) - log_density_at(law, z + step)) /
         (step * step);
}

/// Where the fourth difference of log f is largest, on a grid of so many steps to each side.
double roughest_point(const ErrorDistribution& law, double centre, double step, int steps) {
  std::vector<double> z;
  for (int k = -steps; k <= steps; ++k) z.push_back(centre + k * step);
  std::vector<double> v(z.size());
  law.log_density(z, v);
  double largest = 0;
  for (std::size_t k = 2; k + 2 < z.size(); ++k) {
    const double difference = std::abs(v[k - 2] + v[k + 2] - 4 * (v[k - 1] + v[k + 1]) + 6 * v[k]);
    if (!(difference > largest)) continue;
    largest = difference;
    centre = z[k];
  }
  return centre;
}

Kink describe_kink(const ErrorDistribution& law, double position, bool is_mode) {
  const auto psi = [&](double z) { return score_at(law, z).psi; };
  return {position, is_mode, expectation(law, [&](double z) { return psi(z) * (psi(z) * z - 1); }),
          expectation(law, [&](double z) { return std::pow(psi(z) * z - 1, 2); })};
}

}  // namespace

std::optional<Kink> find_kink(const ErrorDistribution& law) {
  const double low = quantile_at(law, 1e-3);
  const double high = quantile_at(law, 1 - 1e-3);
  const double scale = quantile_at(law, 0.75) - quantile_at(law, 0.25);
  // A step ten times finer multiplies the curvature by 10 at a kink, by 10^(2 − p) for exp(−|z|^p), and else by 1.
  const auto is_sharp = [&](double z) {
    const double fine = curvature_at(law, z, 1e-4 * scale);
    return fine * scale * scale > 1 && fine > 1.5 * curvature_at(law, z, 1e-3 * scale);
  };
  const double mode = highest_point(law, low, high);
  if (is_sharp(mode)) return describe_kink(law, mode, true);

  double step = (high - low) / 1024;
  double position = roughest_point(law, (low + high) / 2, step, 512);
  while (step > 1e-5 * scale && scale > 0) {
    step /= 4;
    position = roughest_point(law, position, step, 10);
  }
  // A mere jump in the curvature, as Huber's law has, is rough but harmless. It can at most double the ratio.
  const bool is_kink =
      is_sharp(position) && curvature_at(law, position, 1e-4 * scale) > 4 * curvature_at(law, position, 1e-3 * scale);
  return is_kink ? std::optional(describe_kink(law, position, false)) : std::nullopt;
}

}  // namespace lacuna::core
