// Refits samples drawn from the fitted law on the same layout. One set of draws serves the Monte Carlo tests, the
// Kolmogorov–Smirnov p, the Q–Q envelope, and the check of the intervals.
#pragma once

#include "engine/inference/fit_context.hpp"

namespace lacuna::engine {

struct DrawCounts {
  std::size_t tests = 0, goodness_of_fit = 0, envelope = 0;
  /// For an estimator with no covariance: how many draws keep their coefficients. These draws are not censored.
  std::size_t coefficients = 0;
};

struct NullDraws {
  bool is_bootstrap = false;
  std::map<std::size_t, std::vector<double>> statistics;  ///< by term; NaN for a draw that failed
  std::vector<double> ks;
  /// |estimate − truth|/se, for some of the treatment's differences and means in each draw.
  std::vector<double> studentized_differences, studentized_means;
  double bias_of_means = kNull;  ///< in standard errors
  std::vector<std::vector<double>> residual_quantiles;
  /// Each draw's error in β + σE[e], and its σ. A failed draw's is empty.
  std::vector<std::vector<double>> coefficient_errors;
  std::vector<double> sigmas;
};

NullDraws simulate_null(const FitContext& context, const DrawCounts& counts);

}  // namespace lacuna::engine
