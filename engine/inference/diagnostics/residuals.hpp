// What the residuals say of a fit.
#pragma once

#include "engine/inference/fit_context.hpp"

namespace lacuna::engine {

/// Takes the censored rows out of values that follow `rows`.
void drop_censored(const core::Rows& rows, const TableSample& sample, std::vector<double>& values);

/// The largest distance between the residuals' distribution function and the law's.
double kolmogorov_smirnov(const ErrorDistribution& law, In z);

/// The sorted values at the ranks that a Q–Q plot shows: all, or for many values the ends and an even spread.
std::vector<double> plotted_quantiles(std::vector<double>& z);

/// `envelope` holds `plotted_quantiles` of simulated fits.
FitDiagnostics fit_diagnostics(const FitContext& context, const std::vector<std::vector<double>>& envelope);

}  // namespace lacuna::engine
