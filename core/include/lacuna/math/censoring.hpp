// What a censored value adds to a likelihood and to its equations.
#pragma once

#include <algorithm>
#include <cmath>
#include <lacuna/estimator.hpp>

namespace lacuna::math {

struct CensoredTerm {
  double log_probability;  ///< log F or log(1 − F)
  double hazard;           ///< h = −f/F or f/(1 − F), which takes the place of ψ
  double slope;            ///< h' = h(h − ψ)
};

/// log F(z) for a left-censored value, log(1 − F(z)) for a right-censored one.
inline double log_tail(const ErrorDistribution& law, Censoring side, double z) {
  double result = 0;
  if (side == Censoring::left) {
    law.log_cdf({&z, 1}, {&result, 1});
  } else {
    law.log_survival({&z, 1}, {&result, 1});
  }
  return result;
}

inline CensoredTerm censored_term(const ErrorDistribution& law, Censoring side, double z, double log_density,
                                  double psi) {
  const double log_probability = log_tail(law, side, z);
  const double hazard = (side == Censoring::left ? -1 : 1) * std::exp(log_density - log_probability);
  return {log_probability, hazard, hazard * (hazard - psi)};
}

}  // namespace lacuna::math
