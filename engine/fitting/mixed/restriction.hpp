#pragma once

#include "engine/fitting/mixed/mixed_equations.hpp"

namespace lacuna::engine {

/// L in a mixed model's columns, from functionals of its fixed coefficients, or from a hypothesis about its full model.
SparseRows constraints_of(const MixedModel& model, const std::vector<core::Functional>& functionals);
SparseRows constraints_of(const MixedModel& model, const TermHypothesis& hypothesis);
/// With a row for each coefficient.
SparseRows constraints_of(const MixedModel& model);
/// C⁻¹L'.
Matrix solve_for(const linalg::SparseFactor& factor, const SparseRows& constraints);

/// That Lβ = 0, as a correction to solutions of the equations at one θ.
class Restriction {
 public:
  /// The constraints must outlive it.
  Restriction(const MixedEquations& equations, const SparseRows& constraints);

  /// C⁻¹L', LC⁻¹L' and the latter's inverse.
  const Matrix& directions() const { return directions_; }
  const Matrix& variance() const { return variance_; }
  const linalg::SymmetricInverse& precision() const { return precision_; }
  /// Lb.
  Matrix values(const Matrix& b) const { return linalg::product(*constraints_, b); }
  /// Moves b to the nearest solution with each constraint at `target`.
  void project(Matrix& b, double target = 0) const;

 private:
  const SparseRows* constraints_;
  Matrix directions_, variance_;
  linalg::SymmetricInverse precision_;
};

/// A term's null hypothesis as a mixed model: a smaller one where it just drops the term, or else the full one with
/// constraints.
class NullModel {
 public:
  /// `full` must outlive it.
  NullModel(const MixedModel& full, const TermHypothesis& hypothesis, bool prefers_constraints = false);

  const MixedModel& model() const { return smaller_ ? *smaller_ : full_; }
  /// Null for a smaller model.
  const SparseRows* constraints() const { return smaller_ ? nullptr : &constraints_; }

 private:
  const MixedModel& full_;
  std::optional<MixedModel> smaller_;
  SparseRows constraints_;
};

}  // namespace lacuna::engine
