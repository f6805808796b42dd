#pragma once

#include "engine/starter/design_guess.hpp"
#include "engine/starter/roles.hpp"

namespace lacuna::engine {

/// Adds, as alternatives, the models that the table allows beyond its design: a field, a line for each subject, and a
/// baseline at each visit.
void offer_further_models(DesignGuess& guess, const Roles& roles, const Crossings& crossings, const Survey& survey,
                          Column response);

}  // namespace lacuna::engine
