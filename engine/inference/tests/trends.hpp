#pragma once

#include "engine/inference/means/interval_rule.hpp"

namespace lacuna::engine {

/// Tests unweighted orthogonal polynomials in the doses on a factor's adjusted means, if the spec asks.
void add_trends(const FitContext& context, const IntervalRule& rule, FitResult& result);

}  // namespace lacuna::engine
