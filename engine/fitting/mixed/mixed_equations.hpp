#pragma once

#include "engine/fitting/mixed/mixed_model.hpp"
#include "engine/fitting/variance/variance.hpp"

namespace lacuna::engine {

class Restriction;

/// A mixed model's equations at one θ. They give products with P = V⁻¹ − V⁻¹X(X'V⁻¹X)⁻¹X'V⁻¹, which is never formed.
/// Whoever needs another θ takes a copy.
class MixedEquations {
 public:
  struct Solution {
    Matrix coefficients;  ///< (β, u) in the model's columns
    Matrix residuals;     ///< v − Xβ − Zu
    Matrix projected;     ///< Pv
  };

  /// The model must outlive it.
  explicit MixedEquations(const MixedModel& model);

  /// Factors the equations. Returns false unless V and C are positive definite.
  bool set(In theta, In row_weights = {});

  const MixedModel& model() const { return *model_; }
  const Variance& variance() const { return variance_; }
  const linalg::SparseFactor& factor() const { return factor_; }
  /// log|V| + log|X'V⁻¹X|, less the part of any row weights.
  double log_determinant() const;
  /// tr(PVᵢ).
  std::vector<double> traces() const;

  /// Under a restriction, X and P are those of the smaller model.
  Solution solve(Matrix v, const Restriction* restriction = nullptr) const;
  Matrix project(Matrix v, const Restriction* restriction = nullptr) const {
    return solve(std::move(v), restriction).projected;
  }
  /// V⁻¹XΦL' from C⁻¹L': the weights that the estimates Lβ put on the rows.
  Matrix row_weights_of(const Matrix& directions) const;
  /// diag(0, G⁻¹)b for one b.
  Matrix penalty(const Matrix& b) const;

  /// The rank of [X Z], without any field.
  static std::size_t rank_of(const MixedModel& model);

 private:
  bool factor_with(In precisions);
  /// For each slot, the sum over its links of w'C⁻¹w. `inverse` is left with C⁻¹ on C's pattern, its diagonal halved.
  std::vector<double> slot_traces(std::vector<double>& inverse) const;
  double row_weight(const Link& link) const;

  const MixedModel* model_;
  Variance variance_;
  SparseRows precision_;           ///< R⁻¹
  std::vector<double> from_rows_;  ///< W'R⁻¹W on the pattern of C
  linalg::SparseFactor factor_;
};

/// C⁻¹c, and a'C⁻¹b, for functionals of the model's columns.
Matrix solve_for(const linalg::SparseFactor& factor, const core::Functional& c);
double inverse_form(const linalg::SparseFactor& factor, const core::Functional& a, const core::Functional& b);

}  // namespace lacuna::engine
