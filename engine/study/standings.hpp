#pragma once

#include <lacuna/engine/study_result.hpp>

namespace lacuna::engine {

/// Says how an estimator's size, coverage and biases stand to what they should be.
void judge(const ScenarioResult& scenario, EstimatorFigures& figures);

}  // namespace lacuna::engine
