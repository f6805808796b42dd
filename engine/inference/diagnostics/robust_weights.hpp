#pragma once

#include "engine/inference/fit_context.hpp"

namespace lacuna::engine {

/// Lists the values with under half the median weight, lightest first, and warns of levels that follow one of two.
void add_down_weighted(const FitContext& context, FitResult& result);

}  // namespace lacuna::engine
