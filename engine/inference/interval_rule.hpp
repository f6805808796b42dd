#pragma once

#include "engine/fitting/null_draws.hpp"

namespace lacuna::engine {

/// Where a fit's standard errors and intervals come from: the estimator's covariance or else the draws, and the
/// t multiplier or else the draws'. It warns of intervals that are known to run short.
class IntervalRule {
 public:
  IntervalRule(const FitContext& context, NullDraws& draws, FitResult& result);

  /// Null if the fit has no standard errors.
  Uncertainty* uncertainty() const { return uncertainty_; }
  double variance(const core::Functional& c) const {
    return uncertainty_ != nullptr ? uncertainty_->variance(c) : kNull;
  }

  Interval mean(double estimate, double variance) const;
  /// For a new value at the same place.
  Interval prediction(double estimate, double variance) const;

  double multiplier() const { return t_; }
  /// What a difference's standard error is multiplied by before it meets t. It is 1 unless the draws set it.
  double difference_stretch() const { return difference_stretch_; }

 private:
  void simulate_uncertainty(const FitContext& context, NullDraws& draws);
  void judge_coverage(const FitContext& context, NullDraws& draws, FitResult& result) const;

  Uncertainty* uncertainty_ = nullptr;
  std::unique_ptr<Uncertainty> simulated_;
  double t_;
  double mean_stretch_ = 1, difference_stretch_ = 1;
  double spread_below_ = 0, spread_above_ = 0;  ///< the error law's reach each way, as a normal's standard deviation
};

}  // namespace lacuna::engine
