#pragma once

#include <lacuna/engine/result.hpp>

#include "engine/model/experiment.hpp"

namespace lacuna::engine {

/// Reads each finished fit as a report needs it read: the form, mean square and verdict of each test, and the Q–Q line.
void add_verdicts(const Experiment& experiment, double confidence, Analysis& analysis);

}  // namespace lacuna::engine
