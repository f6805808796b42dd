#pragma once

#include "engine/model/experiment.hpp"

namespace lacuna::engine {

/// Refuses random terms, variance groups and times that would take hours or all the memory to fit, and names the one
/// that is too large. It takes a few passes over the rows. `place` starts the message.
void check_error_sizes(const Experiment& experiment, const std::string& place);

}  // namespace lacuna::engine
