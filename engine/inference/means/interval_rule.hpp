#pragma once

#include "engine/inference/fit_context.hpp"
#include "engine/inference/tests/term_tests.hpp"

namespace lacuna::engine {

/// Makes a fit's intervals, with the t multiplier or the draws', and warns of those that are known to run short.
class IntervalRule {
 public:
  IntervalRule(const FitContext& context, const TermTests& term_tests, FitResult& result);

  /// Null if the fit has no standard errors.
  const Uncertainty* uncertainty() const { return uncertainty_; }
  Spread spread(const core::Functional& c) const {
    return uncertainty() != nullptr ? uncertainty()->spread(c) : Spread();
  }
  std::vector<Spread> spreads(const core::Functional& shared, Span<const core::Functional> own) const {
    return uncertainty() != nullptr ? uncertainty()->spreads(shared, own) : std::vector<Spread>(own.size());
  }

  // What a standard error is multiplied by before it meets t. It is 1 unless the draws set it.
  double stretch(const Pivots::Probe& probe) const {
    return choose(term_tests_.pivots().of(probe), probe.term, !probe.second);
  }
  /// For any other estimate: that of a term's means, or of its differences.
  double pooled_stretch(std::size_t term, bool means) const { return choose({}, term, means); }

  /// What the draws take off the first treatment term's means, on average.
  double pooled_bias() const {
    return context_.sigma() * term_tests_.pivots().pooled(context_.experiment().treatment(), true).bias;
  }

  /// `corrected` is set where the means are corrected, and the interval is then centred on it.
  Interval mean(const Pivots::Probe& probe, double estimate, Spread spread, double& corrected) const;
  /// Two-sided, about the estimate.
  Interval around(double estimate, Spread spread, double stretch) const;
  /// For a new value at a row of the experiment.
  Interval prediction(std::size_t row, const Prediction& prediction, double& corrected) const;
  /// Wald's test of some contrasts among a term's levels.
  JointTest test(std::size_t term, const std::vector<core::Functional>& contrasts) const;

 private:
  double choose(Pivots::Calibration calibration, std::size_t term, bool means) const;
  void warn_of_unchecked() const;
  void judge_draws() const;

  const FitContext& context_;
  const TermTests& term_tests_;
  FitResult& result_;
  const Uncertainty* uncertainty_;
  double reach_below_, reach_above_;  ///< the error law's reach each way, as a normal's standard deviation
};

}  // namespace lacuna::engine
