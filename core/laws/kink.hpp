#pragma once

#include <lacuna/error_distribution.hpp>
#include <optional>

namespace lacuna::core {

/// Looks for a point where the curvature of log f has no bound: at the mode first, and then over the law's body.
std::optional<Kink> find_kink(const ErrorDistribution& law);

}  // namespace lacuna::core
