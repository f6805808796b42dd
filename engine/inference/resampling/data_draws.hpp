// Draws that come from the data, and so hold their level whatever the errors' law (docs/methods.md).
#pragma once

#include "engine/inference/resampling/draws.hpp"

namespace lacuna::engine {

enum class DrawSource {
  distribution,
  residuals,  ///< permuted (Freedman and Lane 1983), beside normal effects for any random terms
  values,     ///< permuted within blocks, which is exact
};

/// Of the tests' draws.
DrawSource draw_source(const Trial& trial);
/// Whether the draws for intervals are of residuals, given the source of the tests'.
inline bool has_residuals_for_intervals(const Trial& trial, DrawSource source) {
  return source != DrawSource::distribution && !trial.censoring.censors() && !trial.fit.experiment().family;
}

/// What a term's test draws from. Nothing if its hypothesis cannot be fitted.
std::optional<Population> null_population(const Trial& trial, DrawSource source, std::size_t term);
/// The full model's least-squares residuals over √(1 − leverage), as errors.
Shuffle residuals_for_intervals(const Trial& trial);

}  // namespace lacuna::engine
