#pragma once

#include "engine/inference/means/interval_rule.hpp"

namespace lacuna::engine {

/// Adds each treatment term's adjusted means, precision and comparisons, the user's contrasts, and any cell means.
void add_means(const FitContext& context, const IntervalRule& rule, FitResult& result);

/// The adjusted mean of each cell of some factors, with t intervals stretched as the first treatment term's are.
std::vector<Interval> cell_means(const FitContext& context, const IntervalRule& rule,
                                 const std::vector<std::size_t>& factors);

/// The values and bounds in each cell of some factors.
std::vector<std::size_t> count_values(const Response& data, const std::vector<std::size_t>& factors);

}  // namespace lacuna::engine
