// The model matrix X and its weighted least-squares solver, as the engine gives them to an estimator.
// X is never stored: each call costs time linear in the rows. The order and coding of β are the model's own,
// so coefficients mean something only to the model that they were fitted on.
#pragma once

#include <lacuna/views.hpp>

namespace lacuna {

/// Solves the normal equations of one model, without allocating. It belongs to one thread.
class Solver : public Object {
 public:
  /// The least-squares coefficients and residuals of `y`. It does not disturb the weighted factorization.
  virtual void least_squares(In y, Out beta, Out residuals) = 0;

  /// Factors X'WX. Weights may be zero or negative. Returns false unless the matrix is positive definite.
  virtual bool factor(In weights) = 0;

  /// β = (X'WX)⁻¹ rhs, after `factor` returned true. `rhs` comes from `Model::cross`.
  virtual void solve(In rhs, Out beta) = 0;

  /// log|X'WX| after `factor` returned true, up to a constant of the model.
  virtual double log_determinant() const = 0;
};

/// Immutable: any thread may call it.
class Model : public Object {
 public:
  virtual std::size_t rows() const = 0;
  /// The length of β. It can exceed the rank.
  virtual std::size_t coefficients() const = 0;
  virtual std::size_t rank() const = 0;

  /// fitted = Xβ.
  virtual void predict(In beta, Out fitted) const = 0;
  /// result = X'v.
  virtual void cross(In v, Out result) const = 0;
  /// Changes β so that every fitted value grows by `shift`.
  virtual void add_constant(double shift, Out beta) const = 0;

  /// Each row's cell, from 0 to rank − 1, if the model has one parameter a cell; otherwise empty.
  /// The array lives as long as the model.
  virtual Span<const Level> cells() const = 0;

  /// The caller owns the solver, and deletes it before the model goes.
  virtual Solver* new_solver() const = 0;
};

}  // namespace lacuna
