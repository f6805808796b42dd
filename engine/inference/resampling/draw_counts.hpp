// When to draw, and how often.
#pragma once

#include "engine/fitting/costs.hpp"
#include "engine/inference/resampling/data_draws.hpp"
#include "engine/inference/tests/scope.hpp"

namespace lacuna::engine {

struct DrawCounts {
  DrawSource source = DrawSource::distribution;
  std::size_t tests = 0, intervals = 0, goodness_of_fit = 0, envelope = 0;
  std::size_t coefficients = 0;  ///< for an estimator with no covariance: how many draws keep their coefficients
};

/// `outcomes` are those of the scope's terms.
DrawCounts count_draws(const Trial& trial, const Scope& scope, const std::vector<TermOutcome>& outcomes);

/// A family with correlated errors has only moments, and so nothing to draw from.
bool can_draw(const Experiment& experiment);

/// Whether a statistic's null law depends on what the fit under that null estimates. Each term then has its own draws.
bool needs_null_fits(const Trial& trial);

/// The uncensored values for each parameter, with any random effects counted.
double values_per_parameter(const Fit& fit, const TableSample& sample);

/// A law with a sharp edge gets its information from the few values near it, so a likelihood's approximations fail
/// even in large samples. That is `skew-normal` past |λ| = 6, and never `lts`, whose I·Var is at most 2.
inline bool is_sharp(const loader::GuardedLaw& law) {
  return law.fisher_information() * law.moments().variance > 2.001;
}

}  // namespace lacuna::engine
