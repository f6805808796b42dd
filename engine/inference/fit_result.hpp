#pragma once

#include "engine/inference/fit_context.hpp"

namespace lacuna::engine {

/// Says so where an estimator's own code does not do the fitting that it stands for.
void tell_of_method(const loader::LoadedEstimator& estimator, FitMethod method, const Remarks& remarks);

/// Works out all that is reported of a fit that was not refused, but for its AIC.
void describe_fit(const FitContext& context, FitResult& result);
/// Gives `result` the simple effects of another model of the same data, and nothing else of that fit.
void describe_simple_effects(const FitContext& context, FitResult& result);

}  // namespace lacuna::engine
