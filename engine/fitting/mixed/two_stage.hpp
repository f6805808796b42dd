#pragma once

#include "engine/fitting/prepared_model.hpp"

namespace lacuna::engine {

/// Any estimator with several variances. It fits the model with the random terms fixed; its fitted values, with noise
/// of the size that its precision calls for, then go to REML.
std::shared_ptr<Fit> two_stage(std::shared_ptr<const ModelFamily> family, FitRecipe recipe,
                               const PreparedModel& prepared);

}  // namespace lacuna::engine
