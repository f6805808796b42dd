#include "core/laws/tail_power.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/laws/scalar.hpp"

namespace lacuna::core {
namespace {

/// It walks outward no further than it must, since few densities are written for a z of 1e20.
double power_towards(const ErrorDistribution& law, double direction) {
  constexpr double kStride = 100;
  constexpr int kStrides = 10;
  std::vector<double> powers;
  double z = direction;
  double previous = 0;
  for (int k = 0; k < kStrides; ++k) {
    z *= kStride;
    double log_density = 0;
    try {
      log_density = log_density_at(law, z);
    } catch (const std::exception&) {
      break;
    }
    if (!std::isfinite(log_density)) break;
    if (log_density + 3 * std::log(std::abs(z)) < -25) return HUGE_VAL;  // z²f(z) holds no more of the variance
    if (k > 0) powers.push_back((previous - log_density) / std::log(kStride) - 1);
    previous = log_density;
  }
  // A power that still grows is a lognormal kind of tail, and one below 0 is a floor that the author put on f.
  const bool is_steady = powers.size() > 1 && std::abs(powers.back() - powers[powers.size() - 2]) < 0.01;
  return is_steady && powers.back() > 0 ? powers.back() : HUGE_VAL;
}

}  // namespace

double tail_power(const ErrorDistribution& law) { return std::min(power_towards(law, -1), power_towards(law, 1)); }

}  // namespace lacuna::core
