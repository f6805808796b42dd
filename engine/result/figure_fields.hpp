// The figures of a study by name, for all its writers.
#pragma once

#include <array>
#include <lacuna/engine/study_result.hpp>
#include <string_view>

namespace lacuna::engine {

struct FigureField {
  std::string_view group, name;     ///< in the JSON document; the group may be empty
  std::string_view table, heading;  ///< empty for a figure that another table shows
  Figure EstimatorFigures::*member;
};

/// Fields of one group are adjacent.
inline constexpr std::array<FigureField, 21> kFigureFields{{
    {"location", "bias", "Location", "bias", &EstimatorFigures::location_bias},
    {"location", "variance", "Location", "variance", &EstimatorFigures::location_variance},
    {"location", "mse", "Location", "MSE", &EstimatorFigures::location_mse},
    {"sigma", "mean", "Sigma", "mean", &EstimatorFigures::sigma_mean},
    {"sigma", "variance", "Sigma", "variance", &EstimatorFigures::sigma_variance},
    {"sigma", "mse", "Sigma", "MSE", &EstimatorFigures::sigma_mse},
    {"", "total_mse", "Sigma", "total MSE", &EstimatorFigures::total_mse},
    {"", "relative_efficiency", "Location", "efficiency", &EstimatorFigures::relative_efficiency},
    {"missing", "bias", "Missing value", "bias", &EstimatorFigures::missing_bias},
    {"missing", "mad", "Missing value", "MAD", &EstimatorFigures::missing_mad},
    {"missing", "msd", "Missing value", "MSD", &EstimatorFigures::missing_msd},
    {"rejection", "rate", "Tests and intervals", "rejection", &EstimatorFigures::rejection},
    {"rejection", "rate_monte_carlo", "Tests and intervals", "by Monte Carlo",
     &EstimatorFigures::rejection_monte_carlo},
    {"rejection", "rate_reported", "Tests and intervals", "as reported", &EstimatorFigures::rejection_reported},
    {"coverage", "rate", "Tests and intervals", "coverage", &EstimatorFigures::coverage},
    {"coverage", "rate_monte_carlo", "Tests and intervals", "by Monte Carlo", &EstimatorFigures::coverage_monte_carlo},
    {"coverage", "rate_reported", "Tests and intervals", "as reported", &EstimatorFigures::coverage_reported},
    {"variance_check", "warned", "Check of equal variances", "warned", &EstimatorFigures::variance_warning},
    {"variance_check", "rejected_unwarned", "Check of equal variances", "rejected with no warning",
     &EstimatorFigures::unwarned_rejection},
    {"shape", "mean", "", "", &EstimatorFigures::shape_mean},
    {"shape", "on_bound", "", "", &EstimatorFigures::shape_on_bound},
}};

}  // namespace lacuna::engine
