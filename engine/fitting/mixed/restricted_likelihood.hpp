// Patterson and Thompson's (1971) ℓ = −½[log|V| + log|X'V⁻¹X| + y'Py], whose score is ½[y'PVᵢPy − tr(PVᵢ)].
#pragma once

#include "engine/fitting/mixed/restriction.hpp"

namespace lacuna::engine {

/// ℓ at one θ, with what follows from it. Whoever needs another θ takes a copy.
class RestrictedLikelihood {
 public:
  struct Gradient {
    std::vector<double> traces, forms, score;  ///< tr(PVᵢ), y'PVᵢPy and half their difference
    Matrix projected;                          ///< Py, as `Variance::to_effects` gives it
  };

  /// With constraints, X is the smaller model. Both must outlive this.
  explicit RestrictedLikelihood(const MixedModel& model, const SparseRows* constraints = nullptr)
      : equations_(model), constraints_(constraints) {}

  /// It takes effect at the next `move_to`.
  void set_response(In y, In row_weights = {});
  /// Returns false unless V is positive definite there.
  bool move_to(In theta);

  const MixedEquations& equations() const { return equations_; }
  const Variance& variance() const { return equations_.variance(); }
  const std::vector<double>& theta() const { return variance().theta(); }
  const Matrix& response() const { return y_; }
  double value() const { return value_; }
  const MixedEquations::Solution& solution() const { return solution_; }
  /// Pv.
  Matrix project(Matrix v) const { return equations_.project(std::move(v), restriction_ ? &*restriction_ : nullptr); }

  const Gradient& gradient() const;
  /// ½y'PVᵢPVⱼPy (Gilmour, Thompson and Cullis 1995).
  const Matrix& average_information() const;
  /// ½tr(PVᵢPVⱼ), where the errors are independent.
  Matrix expected_information() const;
  /// The negative Hessian of ℓ.
  Matrix observed_information() const;

  /// θ with θᵢ moved for a one-sided difference: little beside its standard error, much beside rounding, and not past
  /// a bound.
  std::vector<double> nearby(std::size_t i, double information) const;

 private:
  void add_expected_information(const VariancePart& part, Matrix& information) const;

  MixedEquations equations_;
  const SparseRows* constraints_;
  std::optional<Restriction> restriction_;
  Matrix y_;
  std::vector<double> row_weights_;
  double value_ = kNull;
  MixedEquations::Solution solution_;
  mutable Gradient gradient_;
  mutable Matrix average_;
  mutable bool has_gradient_ = false, has_average_ = false;
};

}  // namespace lacuna::engine
