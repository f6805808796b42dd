// One-value forms of a distribution's array calls.
#pragma once

#include <lacuna/error_distribution.hpp>

namespace lacuna::core {

inline double log_density_at(const ErrorDistribution& law, double z) {
  double result = 0;
  law.log_density({&z, 1}, {&result, 1});
  return result;
}

inline double cdf_at(const ErrorDistribution& law, double z) {
  double result = 0;
  law.cdf({&z, 1}, {&result, 1});
  return result;
}

inline double quantile_at(const ErrorDistribution& law, double u) {
  double result = 0;
  law.quantile({&u, 1}, {&result, 1});
  return result;
}

struct Score {
  double psi = 0;
  double slope = 0;
};

inline Score score_at(const ErrorDistribution& law, double z) {
  Score result;
  law.score({&z, 1}, {&result.psi, 1}, {&result.slope, 1});
  return result;
}

}  // namespace lacuna::core
