#pragma once

#include "engine/fitting/fit.hpp"

namespace lacuna::engine {

/// With one variance, the estimator does all the fitting.
std::shared_ptr<Fit> one_stratum(const std::shared_ptr<const ModelFamily>& family, const FitRecipe& recipe);

}  // namespace lacuna::engine
