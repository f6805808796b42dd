// The standard normal law, with no branches and with full relative accuracy in both tails.
#pragma once

#include <algorithm>
#include <cmath>
#include <lacuna/error_distribution.hpp>
#include <lacuna/math/vector.hpp>

namespace lacuna::math {

inline constexpr double kLogRootTwoPi = 0.9189385332046727418;
inline constexpr double kInverseRootTwoPi = 0.3989422804014326779;

/// Φ(−x)·exp(x²/2) for x ≥ 0.
LACUNA_INLINE double scaled_normal_tail(double x) {
  // A Chebyshev fit of (5 + x) times the function, in t = (x − 5)/(x + 5); its error is 2e-17.
  constexpr std::array kFit{
      -1.4191921893580604e-10, -7.842796363635921e-10,  1.322102962781694e-09, 9.268659037027118e-09,
      -7.068045653980906e-09,  -6.740161179772032e-08,  3.87533092243584e-08,  4.334561019475754e-07,
      -3.337060350835977e-07,  -2.768861633372941e-06,  3.979457180792049e-06, 1.6680843519640492e-05,
      -4.976236467507681e-05,  -5.9375585163440916e-05, 0.0005448989774454366, -0.0007978694284287862,
      -0.002993376760347635,   0.02079506680331947,     -0.06911863870695671,  0.16502036617018967,
      -0.31353315667128584,    0.49530561596998063,     -0.6653825028900568,   0.769193049750063};
  const double inverse = 1 / (x + 5);
  return polynomial(kFit, 1 - 10 * inverse) * inverse;
}

/// Φ(z).
LACUNA_INLINE double normal_cdf(double z) {
  const double tail = scaled_normal_tail(std::abs(z)) * exp(-z * z / 2);
  return z < 0 ? tail : 1 - tail;
}

/// log Φ(z).
LACUNA_INLINE double log_normal_cdf(double z) {
  const double scaled = scaled_normal_tail(std::abs(z));
  const double tail = scaled * exp(-z * z / 2);
  const double body = 1 - tail;
  return log(z < 0 ? scaled : body) + (z < 0 ? -z * z / 2 : ((1 - body) - tail) / body);
}

/// φ(z)/Φ(z).
LACUNA_INLINE double inverse_mills_ratio(double z) {
  const double scaled = scaled_normal_tail(std::abs(z));
  const double kernel = exp(-z * z / 2);
  return kInverseRootTwoPi * (z < 0 ? 1 : kernel) / (z < 0 ? scaled : 1 - scaled * kernel);
}

/// Uniform points in the unit disc, which polar samplers transform.
struct DiscPoints {
  static constexpr std::size_t kCapacity = 64;
  std::array<double, kCapacity> x, y, squared_radius;
  std::size_t count = 0;

  /// Draws at least one point, and at most `wanted`.
  DiscPoints(RandomStream& random, std::size_t wanted) {
    std::array<double, 2 * kCapacity> uniform;
    const std::size_t tries = std::min(kCapacity, wanted + wanted / 3 + 2);
    while (count == 0) {
      random.uniform({uniform.data(), 2 * tries});
      for (std::size_t i = 0; i < tries; ++i) {
        x[count] = 2 * uniform[2 * i] - 1;
        y[count] = 2 * uniform[2 * i + 1] - 1;
        squared_radius[count] = x[count] * x[count] + y[count] * y[count];
        count += static_cast<std::size_t>(squared_radius[count] < 1 && squared_radius[count] > 0);
      }
    }
    count = std::min(count, wanted);
  }
};

/// Standard normal draws, by Marsaglia's polar method.
[[maybe_unused]] LACUNA_VECTORIZED static void sample_normal(RandomStream& random, Out z) {
  for (std::size_t done = 0; done < z.size();) {
    DiscPoints points(random, (z.size() - done + 1) / 2);
    const std::size_t count = points.count;
    for (std::size_t i = 0; i < count; ++i) {
      const double stretch = std::sqrt(-2 * log(points.squared_radius[i]) / points.squared_radius[i]);
      points.x[i] *= stretch;
      points.y[i] *= stretch;
    }
    for (std::size_t i = 0; i < count; ++i) z[done++] = points.x[i];
    for (std::size_t i = 0; i < count && done < z.size(); ++i) z[done++] = points.y[i];
  }
}

}  // namespace lacuna::math
