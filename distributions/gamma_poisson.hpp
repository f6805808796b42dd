#pragma once

#include <boost/random/gamma_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>
#include <lacuna/family.hpp>

namespace lacuna {

/// A Poisson count whose own mean is a gamma variable. It has this variance, or its mean if that is larger.
inline double draw_gamma_poisson(RandomBits& random, double mean, double variance) {
  const double excess = variance / mean - 1;
  if (excess > 1e-9) mean = boost::random::gamma_distribution<>(mean / excess, excess)(random);
  if (!(mean > 0)) return 0;
  return static_cast<double>(boost::random::poisson_distribution<std::int64_t>(std::fmin(mean, 1e15))(random));
}

}  // namespace lacuna
