#pragma once

#include "engine/inference/fit_context.hpp"

namespace lacuna::engine {

/// For a REML fit of a balanced layout: the classical error lines, and each term's test against its own.
void add_strata(const FitContext& context, FitResult& result);

/// In percent, for errors with this standard deviation; NaN where the scale has no true zero.
double coefficient_of_variation(const Transform& transform, double deviation, double grand_mean);

}  // namespace lacuna::engine
