// Maximizes ℓ* = Σ log f − u'G⁻¹u/2σ² − (A − a) log σ over β, u and σ, with a log probability for each censored row.
// A row's error has the scale σ√(κθⱼ), where κ is the law's information, so σ multiplies every variance alike. Xβ + Zu
// is the expected response. In β/σ, u/σ and 1/σ, ℓ* is concave for a log-concave law, and Newton's steps are taken
// there.
#pragma once

#include "engine/fitting/estimator_fit.hpp"
#include "engine/fitting/mixed/restriction.hpp"

namespace lacuna::engine {

/// θ in units of the sample's `unit`, squared, in a form that does not depend on the rows.
struct Variances {
  std::vector<double> random;  ///< the random terms' parameters
  std::vector<double> errors;  ///< θⱼ of each variance group, or the one; NaN takes the largest
};

class PenalizedLikelihood {
 public:
  /// The model is weighted, with independent errors. Under constraints, each is held at a target. Both must outlive
  /// this.
  PenalizedLikelihood(const MixedModel& model, LawPointer law, const SparseRows* constraints = nullptr);

  /// Returns the values, with a point for each interval.
  In set_sample(const TableSample& sample);
  /// Values are divided by `unit`. `sigma_power` is a: the rank of X for the adjusted likelihood, and 0 for the plain.
  void set_scale(double unit, double sigma_power);
  void set_variances(const Variances& variances);
  /// From generalized least squares, with bounds taken as values. Returns false if that fails.
  bool start();
  void start_at(const Matrix& solution, double sigma = 1);
  /// After `start`. Returns whether it converged. A level that is wholly censored drifts away until it adds nothing.
  bool maximize(double target = 0);

  /// In the sample's own units.
  double value() const { return value_; }
  const MixedModel& model() const { return equations_.model(); }
  const Matrix& solution() const { return solution_; }
  double sigma() const { return sigma_; }
  In residuals() const { return z_; }
  const RowSample& rows() const { return rows_; }
  const std::vector<RowSlopes>& slopes() const { return slopes_; }
  /// The change in (β, u) that goes with one standard error of σ.
  const Matrix& along_sigma() const { return along_sigma_; }
  /// log|G| + log|the information for (β, u)|, at the maximum.
  double log_determinant() const;
  /// The normal model with this one's score and information.
  void linearize(std::vector<double>& response, std::vector<double>& row_weights) const;

 private:
  double evaluate(const Matrix& solution, double sigma);
  /// Returns the gain that the step promises, or NaN if this curvature does not point uphill.
  double find_step(bool is_safe);
  bool take_step();

  MixedEquations equations_;
  LawPointer law_;
  const SparseRows* constraints_;
  RowSample rows_;
  math::CensoredLikelihood likelihood_;
  In values_;
  std::vector<double> theta_, scales_, z_, weights_;
  std::vector<RowSlopes> slopes_;
  double unit_ = 1, exponent_ = 0, constant_ = 0;
  Matrix solution_, step_, along_sigma_, fitted_;
  double sigma_ = 1, value_ = 0, stretch_step_ = 0;
};

}  // namespace lacuna::engine
