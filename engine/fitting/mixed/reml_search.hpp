#pragma once

#include <cmath>

#include "engine/fitting/mixed/restricted_likelihood.hpp"

namespace lacuna::engine {

struct RemlSearch {
  /// Parameters in this range keep their starting values.
  std::size_t first_held = 0, held = 0;
  /// It stops when ℓ can gain no more than this, or cannot come near `ceiling`.
  double tolerance = 1e-15, ceiling = -HUGE_VAL;
  int iterations = 200;
  /// Whether the start may be far off in scale.
  bool is_cold = true;
  /// Whether the plain random terms' variances may go below 0.
  bool is_unbounded = false;
};

struct RemlOutcome {
  bool has_converged = false;
  int iterations = 0;
};

/// Climbs from `theta` within the bounds, by Newton's steps on the average information. It leaves the likelihood at
/// the last θ.
RemlOutcome maximize(RestrictedLikelihood& likelihood, std::vector<double> theta, const RemlSearch& search);

}  // namespace lacuna::engine
