#pragma once

#include "engine/inference/means/interval_rule.hpp"

namespace lacuna::engine {

/// What other software builds on: each row's fitted value, and the treatment cells' means with their covariance.
void add_model_values(const FitContext& context, const IntervalRule& rule, FitResult& result);

}  // namespace lacuna::engine
