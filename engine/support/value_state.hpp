#pragma once

#include <cstdint>

namespace lacuna::engine {

/// What is known of a value. The first three have the values of lacuna::Censoring. A value that lies `between` two
/// bounds is stored as the lower one, with the upper one beside it.
enum class State : std::int8_t { below = -1, observed = 0, above = 1, missing = 2, between = 3 };

}  // namespace lacuna::engine
