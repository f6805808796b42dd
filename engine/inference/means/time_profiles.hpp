#pragma once

#include "engine/inference/means/interval_rule.hpp"

namespace lacuna::engine {

/// Under repeated measures: each treatment's adjusted mean at each time, and when its subjects were last seen.
void add_time_profiles(const FitContext& context, const IntervalRule& rule, FitResult& result);

}  // namespace lacuna::engine
