// Tests a fit's terms, and judges its tests and intervals by draws. An analysis and a study's replication both use
// this.
#pragma once

#include "engine/inference/diagnostics/equal_variances.hpp"
#include "engine/inference/resampling/draw_counts.hpp"
#include "engine/inference/resampling/pivots.hpp"

namespace lacuna::engine {

class TermTests {
 public:
  struct Test : TermOutcome {
    double p_monte_carlo = kNull;
    std::size_t failed_draws = 0, spared_draws = 0;  ///< the latter were not made, as p was plainly large

    /// The p that a report leads with.
    double leading_p() const {
      return !exact && p_monte_carlo == p_monte_carlo ? p_monte_carlo : unbounded ? unbounded->p : p;
    }
  };

  const DrawCounts& counts() const { return counts_; }
  bool is_bootstrap() const {
    return needs_null_fits(trial_) || trial_.law.is_estimated() || !trial_.fit.experiment().has_one_variance();
  }
  /// For a term of the scope.
  const Test& test(std::size_t term) const;

  /// The estimator's own, or else that of the draws. Null if there is neither.
  const Uncertainty* uncertainty() const { return uncertainty_; }
  const Pivots& pivots() const { return *pivots_; }
  /// What a t multiplier is multiplied by under a method: the draws' stretch, or 1. NaN if there is no interval.
  double stretch(const Pivots::Calibration& calibration, IntervalMethod method) const;
  /// The draws' mean error in the coefficients, in units of σ; empty unless the means are corrected.
  const std::vector<double>& coefficient_bias() const { return coefficient_bias_; }

  // Of each draw from the fitted population; NaN or empty for one that failed.
  std::vector<double> distances;  ///< Kolmogorov and Smirnov's
  std::vector<std::vector<double>> residual_quantiles;
  std::optional<SpreadCheck> spread_check;

 private:
  friend TermTests test_terms(const Trial& trial, Scope scope);
  TermTests(const Trial& trial, Scope scope);
  void draw();

  struct CoefficientError {
    std::vector<double> errors;  ///< of β + σE[e]; empty if the draw failed or had other rows
    double sigma = 0;
  };

  /// Makes those of the `wanted` draws that need no null fit.
  void draw_from_fit(const DrawCounts& wanted, std::optional<Shuffle> residuals,
                     std::vector<std::vector<double>>& evidence);
  void draw_from_data(std::size_t position);
  void draw_from_null(std::size_t position);
  double evidence_of(const TermOutcome& outcome) const;
  void judge(Test& test, const std::vector<double>& evidence) const;
  void probe(std::size_t draw, const Fit& fit);
  void check_fit(std::size_t draw, const TableSample& sample, const Fit& fit);
  void use_coefficients();

  const Trial& trial_;
  Scope scope_;
  std::vector<Test> tests_;
  DrawCounts counts_;
  std::optional<Pivots> pivots_;
  std::vector<double> truth_, coefficient_bias_;
  std::vector<CoefficientError> coefficients_;
  std::unique_ptr<Uncertainty> simulated_;
  const Uncertainty* uncertainty_ = nullptr;
};

/// Tests the terms, and makes as many draws as the settings and the layout call for. The trial must outlive the result.
TermTests test_terms(const Trial& trial, Scope scope);

}  // namespace lacuna::engine
