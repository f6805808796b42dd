#pragma once

#include "engine/inference/fit_context.hpp"

namespace lacuna::engine {

/// For a fit with several variances: the components, predicted effects, heritability, error variances and correlations.
void add_variances(const FitContext& context, FitResult& result);

}  // namespace lacuna::engine
