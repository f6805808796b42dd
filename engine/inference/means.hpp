#pragma once

#include "engine/inference/interval_rule.hpp"

namespace lacuna::engine {

/// Adds each treatment term's adjusted means, precision and comparisons, the user's contrasts, and any cell means.
void add_means(const FitContext& context, const IntervalRule& rule, FitResult& result);

/// Refuses a control or a contrast that names no level of the data.
void check_comparison_levels(const ComparisonSpec& spec, const Experiment& experiment);

}  // namespace lacuna::engine
