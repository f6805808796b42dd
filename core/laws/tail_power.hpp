#pragma once

#include <lacuna/error_distribution.hpp>

namespace lacuna::core {

/// The α for which the longer tail of the density falls as |z|^−(α + 1), so that only moments below α exist.
/// It is infinite where both tails fall faster than any power, or too fast to threaten the variance.
double tail_power(const ErrorDistribution& law);

}  // namespace lacuna::core
