#pragma once

#include "engine/inference/means/interval_rule.hpp"

namespace lacuna::engine {

/// Estimates each lost plot; with one variance, also without the treatment terms.
std::vector<MissingValue> estimate_missing(const FitContext& context, const IntervalRule& rule);

}  // namespace lacuna::engine
