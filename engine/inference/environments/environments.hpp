#pragma once

#include "engine/inference/fit_context.hpp"

namespace lacuna::engine {

/// For a trial in several environments, adds the table of entries by environments, each environment's mean and CV, each
/// entry's stability, and the biplot. `result` must have its random effects.
void add_environments(const FitContext& context, FitResult& result);

}  // namespace lacuna::engine
