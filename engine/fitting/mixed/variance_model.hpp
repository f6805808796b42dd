#pragma once

#include "engine/fitting/mixed/covariance_part.hpp"

namespace lacuna::engine {

/// V(θ), its derivatives Vᵢ, and P = V⁻¹ − V⁻¹X(X'V⁻¹X)⁻¹X'V⁻¹, none of which is ever formed.
/// θ has the random terms' variances, and then the errors' parameters. It belongs to one thread.
class VarianceModel {
 public:
  /// `fixed` is a model of the family. `row_weights` is as for `independent_errors`.
  VarianceModel(const ModelFamily& family, const core::LinearModel& fixed, In row_weights = {});

  const ModelFamily& family() const { return family_; }
  In row_weights() const { return row_weights_; }
  std::size_t parameters() const { return derivatives_.size(); }
  std::size_t random_terms() const { return family_.experiment().random.size(); }
  /// Whether V = ΣθᵢVᵢ with every θᵢ a variance.
  bool is_sum_of_variances() const { return !family_.experiment().repeated; }
  const Derivative& derivative(std::size_t i) const { return *derivatives_[i]; }
  const ErrorPart& errors() const { return *errors_; }
  MixedEquations& equations() { return equations_; }
  const MixedEquations& equations() const { return equations_; }

  std::vector<double> start(In residuals) const;
  std::vector<double> lower_bounds(In theta) const;

  /// Factors the equations. Returns false unless V is positive definite.
  bool set(In theta);
  const std::vector<double>& theta() const { return theta_; }
  In error_theta() const { return In(theta_).slice(random_terms(), parameters() - random_terms()); }
  /// log|V| + log|X'V⁻¹X|.
  double log_determinant() const { return log_determinant_; }
  /// tr(PVᵢ).
  void traces(Out result);

  /// out = Pv. Under a restriction, P is that of the smaller model.
  void project(const Block& v, Block& out, const Restriction* restriction = nullptr);
  /// What the latest `project` found on its way: (β, u), and v − Xβ − Zu.
  const Block& solution() const { return solution_; }
  const Block& residuals() const { return residuals_; }
  /// V⁻¹XΦL' from C⁻¹L': the weights that the estimates Lβ put on the rows.
  void row_weights_of(const Block& directions, Block& out);

  /// out += factor·Vᵢv.
  void add_times(std::size_t i, double factor, const Block& v, Block& out);
  /// tr(v'Vᵢv).
  double form(std::size_t i, const Block& v);
  /// v'Vᵢv.
  Block cross(std::size_t i, const Block& v);

 private:
  /// Calls `visit(part, first parameter, count)`.
  template <class Visit>
  void for_each_part(Visit visit) const;
  /// Returns the right side's product, and leaves the left side's in `left_`.
  const Block& both_sides(std::size_t i, const Block& v);

  const ModelFamily& family_;
  In row_weights_;
  std::vector<std::unique_ptr<CovariancePart>> random_;
  std::unique_ptr<ErrorPart> errors_;
  MixedEquations equations_;
  std::vector<const Derivative*> derivatives_;
  std::vector<double> theta_;
  double log_determinant_ = 0;
  Block solution_, residuals_, left_, right_;
};

}  // namespace lacuna::engine
