#pragma once

#include <lacuna/error_distribution.hpp>

namespace lacuna::core {

/// E[z₍ⱼ₎] for each rank of a sample of `t.size()`: by quadrature near the ends, by an expansion between them.
void expected_order_statistics(const ErrorDistribution& law, Out t);

}  // namespace lacuna::core
