// What a report says of the model and its subjects, whatever the fit.
#pragma once

#include <lacuna/engine/result.hpp>

#include "engine/model/response.hpp"

namespace lacuna::engine {

ModelOutline outline_model(const Experiment& experiment);
std::vector<Dropout> find_dropouts(const Response& response);

/// The factors that tell what a plot was given: those of the fixed and the random treatment terms, but for time.
std::vector<std::size_t> applied_factors(const Experiment& experiment);

}  // namespace lacuna::engine
