#pragma once

#include "engine/inference/means/interval_rule.hpp"

namespace lacuna::engine {

/// Tests and compares the other factor's levels at each level of `within`. If that is not asked, it does so for the
/// two-factor interaction with the smallest p, if that reaches the level. The result must have its tests.
void add_simple_effects(const FitContext& context, const IntervalRule& rule, FitResult& result);

}  // namespace lacuna::engine
