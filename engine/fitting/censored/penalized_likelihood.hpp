// Maximizes ℓ* = Σ log f − u'G⁻¹u/2σ² − (A − a) log σ over β, u and σ, with a log probability for each censored row.
// A row's error has the scale σ√(κθⱼ), where κ is the law's information, so σ multiplies every variance alike. Xβ + Zu
// is the expected response. In β/σ, u/σ and 1/σ, ℓ* is concave for a log-concave law, and Newton's steps are taken
// there.
#pragma once

#include "engine/fitting/censored/row_likelihood.hpp"
#include "engine/fitting/estimator_fit.hpp"
#include "engine/fitting/mixed/variance_model.hpp"

namespace lacuna::engine {

/// Variances in units of the sample's `unit`, squared.
struct Variances {
  std::vector<double> random;
  std::vector<double> errors;  ///< θⱼ of each variance group, or the one; NaN takes the largest
};

class PenalizedLikelihood {
 public:
  /// `fixed` is a model of the family.
  PenalizedLikelihood(const ModelFamily& family, const core::LinearModel& fixed, LawPointer law);
  PenalizedLikelihood(const PenalizedLikelihood&) = delete;
  PenalizedLikelihood& operator=(const PenalizedLikelihood&) = delete;

  /// Values are divided by `unit`. `sigma_power` is a: the rank of X for the adjusted likelihood, and 0 for the plain.
  void set_sample(const TableSample& sample, double unit, double sigma_power);
  void set_variances(const Variances& variances);
  /// From generalized least squares, with bounds taken as values. Returns false if that fails.
  bool start();
  void start_at(const Block& solution, double sigma = 1);
  /// Under a restriction, each of its constraints is held at `target`. Returns whether it converged. A level that is
  /// wholly censored drifts away until it adds nothing.
  bool maximize(Restriction* restriction = nullptr, double target = 0);

  /// In the sample's own units.
  double value() const { return value_; }
  const Block& solution() const { return solution_; }
  double sigma() const { return sigma_; }
  In residuals() const { return z_; }
  Span<const State> states() const { return states_; }
  const std::vector<RowLikelihood::Slopes>& slopes() const { return *slopes_; }
  /// The change in (β, u) that goes with one standard error of σ.
  const Block& along_sigma() const { return along_sigma_; }
  /// log|G| + log|the information for (β, u)|, at the maximum.
  double log_determinant() const;

  /// The normal model with this one's score and information: sets the model's row weights D, and returns its response.
  const std::vector<double>& linearize();
  VarianceModel& model() { return model_; }
  /// Bounds as values, and intervals at their middles.
  In midpoints() const { return midpoints_; }

 private:
  double evaluate(const Block& solution, double sigma);
  /// Returns the gain that the step promises, or NaN if this curvature does not point uphill.
  double find_step(bool is_safe, Restriction* restriction);
  bool take_step();

  const ModelFamily& family_;
  LawPointer law_;
  std::vector<double> row_weights_;
  VarianceModel model_;
  std::vector<double> y_, spans_, midpoints_, scales_, random_, z_, widths_, working_;
  std::vector<State> states_;
  double unit_ = 1, exponent_ = 0, constant_ = 0;
  RowLikelihood rows_;
  const std::vector<RowLikelihood::Slopes>* slopes_ = nullptr;
  Block solution_, step_, along_sigma_, fitted_, by_row_, pulls_, solved_, trial_;
  double sigma_ = 1, value_ = 0, stretch_step_ = 0;
};

}  // namespace lacuna::engine
