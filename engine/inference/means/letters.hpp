#pragma once

#include <string>
#include <vector>

namespace lacuna::engine {

/// Letters such that two levels share one exactly when they do not differ. Levels come in order of their means, but
/// nothing relies on that order, so unequal standard errors are safe. Past 52 letters, each is numbered and spaced.
std::vector<std::string> compact_letters(const std::vector<std::vector<bool>>& differ);

}  // namespace lacuna::engine
