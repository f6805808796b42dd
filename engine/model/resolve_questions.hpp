#pragma once

#include "engine/model/experiment.hpp"
#include "engine/model/questions.hpp"
#include "engine/spec/comparison_keys.hpp"

namespace lacuna::engine {

/// Finds the terms, factors and levels that a spec's `comparisons` names, and rejects those that the model lacks.
Questions resolve_questions(const ComparisonSpec& spec, const Experiment& experiment, const Transform& transform);

}  // namespace lacuna::engine
