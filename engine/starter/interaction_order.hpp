#pragma once

#include "engine/starter/model_guess.hpp"

namespace lacuna::engine {

/// The highest order of interaction that can be estimated from this many values with some error left; 0 if all can.
std::size_t highest_order(const ModelGuess& model, const Crossings& crossings, std::size_t values);

}  // namespace lacuna::engine
