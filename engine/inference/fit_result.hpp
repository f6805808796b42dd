#pragma once

#include "engine/inference/fit_context.hpp"

namespace lacuna::engine {

/// Works out all that is reported of a fit that was not refused, but for its AIC.
void describe_fit(const FitContext& context, FitResult& result);

}  // namespace lacuna::engine
