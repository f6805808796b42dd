// What a censored value adds to a likelihood and to its equations.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <lacuna/estimator.hpp>
#include <numbers>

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

/// A value between two bounds adds log[F(upper) − F(lower)], and has no 1/σ of its own. Its derivatives are taken as
/// both ends shift together, and by log t at t = 1 as both are multiplied by t.
struct IntervalTerm {
  double log_probability;
  double psi;      ///< minus the first derivative by the shift
  double slope;    ///< the derivative of `psi` by the shift
  double stretch;  ///< minus the first derivative by log t; ψz − 1 for a narrow interval, where log f gives ψz
  double cross;    ///< the derivative of `psi` by log t; ψ'z for a narrow interval
  double stretch_slope;  ///< the derivative of `stretch` by log t; ψz + ψ'z² for a narrow interval
};

namespace detail {

inline IntervalTerm interval_from_ends(const ErrorDistribution& law, const std::array<double, 2>& z,
                                       double log_probability) {
  std::array<double, 2> log_density{}, psi{}, slope{};
  law.log_density(z, log_density);
  law.score(z, psi, slope);
  IntervalTerm term{log_probability, 0, 0, 0, 0, 0};
  for (std::size_t end = 0; end < 2; ++end) {
    const double share = (end == 0 ? 1 : -1) * std::exp(log_density[end] - log_probability);
    if (share == 0) continue;
    term.psi += share;
    term.stretch += share * z[end];
    term.slope -= share * psi[end];
    term.cross -= share * psi[end] * z[end];
    term.stretch_slope -= share * psi[end] * z[end] * z[end];
  }
  term.slope += term.psi * term.psi;
  term.cross += term.psi * term.stretch;
  term.stretch_slope += term.stretch * (1 + term.stretch);
  return term;
}

/// The derivatives as moments of ψ over the interval, by Gauss's rule of five points.
inline IntervalTerm interval_from_inside(const ErrorDistribution& law, double lower_z, double upper_z) {
  constexpr std::array kNodes{0.046910077030668004, 0.23076534494715845, 0.5, 0.7692346550528415, 0.953089922969332};
  std::array weight{0.11846344252809454, 0.23931433524968324, 64.0 / 225, 0.23931433524968324, 0.11846344252809454};
  std::array<double, 5> z{}, log_density{}, psi{}, slope{};
  for (std::size_t k = 0; k < 5; ++k) z[k] = lower_z + kNodes[k] * (upper_z - lower_z);
  law.log_density(z, log_density);
  law.score(z, psi, slope);
  double mass = 0;
  for (std::size_t k = 0; k < 5; ++k) mass += weight[k] *= std::exp(log_density[k] - log_density[2]);
  IntervalTerm term{log_density[2] + std::log(mass * (upper_z - lower_z)), 0, 0, 0, 0, 0};
  for (std::size_t k = 0; k < 5; ++k) {
    weight[k] /= mass;
    term.psi += weight[k] * psi[k];
    term.stretch += weight[k] * psi[k] * z[k];
  }
  for (std::size_t k = 0; k < 5; ++k) {
    const double by_shift = psi[k] - term.psi;
    const double by_stretch = psi[k] * z[k] - term.stretch;
    term.slope += weight[k] * (slope[k] - by_shift * by_shift);
    term.cross += weight[k] * (slope[k] * z[k] - by_shift * by_stretch);
    term.stretch_slope += weight[k] * ((psi[k] + slope[k] * z[k]) * z[k] - by_stretch * by_stretch);
  }
  term.stretch -= 1;
  return term;
}

}  // namespace detail

/// For finite lower_z < upper_z. It keeps its digits far into either tail, and however narrow the interval is.
inline IntervalTerm interval_term(const ErrorDistribution& law, double lower_z, double upper_z) {
  const std::array ends{lower_z, upper_z};
  std::array<double, 2> tails{};
  law.log_cdf(ends, tails);
  if (tails[0] > -std::numbers::ln2) {
    law.log_survival(ends, tails);
    std::swap(tails[0], tails[1]);
  }
  const double share_of_tail = -std::expm1(tails[0] - tails[1]);
  if (share_of_tail < 0.1) {
    // The difference of the tails has lost digits. It is still the better one if a kink of f upsets the rule.
    const IntervalTerm term = detail::interval_from_inside(law, lower_z, upper_z);
    const double discrepancy = std::abs(std::exp(term.log_probability - tails[1]) - share_of_tail);
    if (discrepancy < 1e-9 * (1 - tails[1]) || share_of_tail < 1e-6) return term;
  }
  return detail::interval_from_ends(law, ends, tails[1] + std::log(share_of_tail));
}

}  // namespace lacuna::math
