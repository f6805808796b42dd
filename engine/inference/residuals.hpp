// What the residuals say of a fit.
#pragma once

#include "engine/inference/fit_context.hpp"

namespace lacuna::engine {

/// The standardized residuals of the uncensored values.
void uncensored_residuals(const Fitter& fitter, std::vector<double>& z);

/// The largest distance between the residuals' distribution function and the law's. It keeps its scratch arrays.
class KolmogorovSmirnov {
 public:
  double operator()(const ErrorDistribution& law, In z);

 private:
  struct Bucket {
    double lowest = 2, highest = -1;
    std::size_t count = 0;
  };
  std::vector<double> probabilities_;
  std::vector<Bucket> buckets_;
};

/// The sorted values at the ranks that a Q–Q plot shows: all, or for many values the ends and an even spread.
std::vector<double> plotted_quantiles(std::vector<double>& z);

/// ℓ at the estimates, over the rows that the estimator fitted.
double log_likelihood(const FitContext& context);

/// The values with under half the median weight, lightest first.
std::vector<DownWeighted> down_weighted(const FitContext& context);

/// `envelope` holds `plotted_quantiles` of simulated fits.
FitDiagnostics fit_diagnostics(const FitContext& context, const std::vector<std::vector<double>>& envelope);

}  // namespace lacuna::engine
