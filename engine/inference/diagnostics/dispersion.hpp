#pragma once

#include "engine/inference/fit_context.hpp"

namespace lacuna::engine {

/// A family's dispersion and its k, with a warning where they or the variance components cannot be trusted.
void add_dispersion(const FitContext& context, FitResult& result);

}  // namespace lacuna::engine
