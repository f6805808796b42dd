#pragma once

#include "engine/inference/tests/term_tests.hpp"

namespace lacuna::engine {

/// What an analysis of a sample would report of one term, and of the difference between two of its levels.
struct TermFigures {
  double f = kNull, p = kNull, p_monte_carlo = kNull;
  double leading_p = kNull;  ///< the one that a report leads with
  double estimate = kNull, se = kNull, df = kNull;
  /// Of the unadjusted interval: with the t multiplier, with the draws', and as the settings choose.
  double t_half_width = kNull, monte_carlo_half_width = kNull, half_width = kNull;
  std::size_t draws = 0;
  bool checks_variances = false;  ///< the check of equal variances was asked for, and applies
  double equal_variances_p = kNull;
  std::vector<double> corrections = {};  ///< what a report takes off each cell's mean; empty if nothing
};

/// The trial's recipe must have the term.
TermFigures examine_term(const Trial& trial, const Scope::Difference& difference, bool checks_fit = false);

}  // namespace lacuna::engine
