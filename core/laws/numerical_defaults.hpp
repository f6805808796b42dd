#pragma once

#include <functional>
#include <lacuna/error_distribution.hpp>

namespace lacuna::core {

/// The optional calls of a distribution, worked out from its required ones.
const NumericalDefaults& numerical_defaults();

/// ∫ g(z) f(z) dz, from the log density.
double expectation(const ErrorDistribution& law, const std::function<double(double)>& g);

}  // namespace lacuna::core
