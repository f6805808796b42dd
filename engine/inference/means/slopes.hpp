#pragma once

#include "engine/inference/means/interval_rule.hpp"

namespace lacuna::engine {

/// Adds each covariate's slope, and the effects of a design's own columns, such as carry-overs.
void add_slopes(const FitContext& context, const IntervalRule& rule, FitResult& result);

}  // namespace lacuna::engine
