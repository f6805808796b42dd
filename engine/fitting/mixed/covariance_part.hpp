// V = Σ θₜZₜZₜ' + R is a sum of parts: one for each random term, and one for the errors.
#pragma once

#include "engine/fitting/mixed/equations.hpp"

namespace lacuna::engine {

/// Stands for a variance of 0, which has no inverse. Responses are scaled so that their variance is near 1.
inline constexpr double kNoVariance = 1e-30;

/// ∂V/∂θᵢ = left'·right, or left'·left if `right` has no rows.
struct Derivative {
  SparseRows left, right;

  bool is_square() const { return right.rows() == 0; }
  const SparseRows& right_side() const { return is_square() ? left : right; }
};

class CovariancePart {
 public:
  virtual ~CovariancePart() = default;

  /// One for each of its parameters, at the latest θ.
  const std::vector<Derivative>& derivatives() const { return derivatives_; }

  /// A first θ, by which this part explains `share` of the least-squares residuals' variance.
  virtual void start(In residuals, double share, Out theta) const = 0;
  virtual void lower_bounds(In theta, Out bounds) const = 0;
  /// Puts its inverse into the equations. Returns its log determinant, or NaN if it is not positive definite.
  virtual double enter(In theta, MixedEquations& equations) = 0;
  /// tr(P·∂V/∂θᵢ), after `MixedEquations::find_traces`.
  virtual void traces(In theta, const MixedEquations& equations, Out result) const = 0;

 protected:
  std::vector<Derivative> derivatives_;
};

/// A plot's error, given the errors of the rows that were fitted.
struct ConditionalError {
  core::Functional mean;  ///< weights on those rows
  double variance = kNull;
};

/// The part that is R.
class ErrorPart : public CovariancePart {
 public:
  virtual Links links() const = 0;
  virtual void condition(In theta, std::size_t table_row, ConditionalError& result) const = 0;
  /// The error variance of each variance group or time of the experiment, or the one; NaN for one with no rows.
  virtual std::vector<double> variances(In theta) const = 0;
  /// Between the times; it has no rows where errors are independent.
  virtual Block covariances(In /*theta*/) const { return {}; }
};

std::unique_ptr<CovariancePart> random_effects(const ModelFamily& family, std::size_t term);

/// Independent errors, with a variance for each group or one for all. A row's is its group's over its entry in
/// `row_weights`, which the caller may change between calls, or leave empty for ones.
std::unique_ptr<ErrorPart> independent_errors(const ModelFamily& family, In row_weights);
/// The parameter of `independent_errors` that each of the family's rows has.
std::vector<Level> error_groups(const ModelFamily& family);
/// Whether each group's variance rests on its own rows alone: there is one parameter a cell, and no random term.
bool has_separate_groups(const ModelFamily& family);
/// Otherwise a group's variance can run to 0, and is held at this share of the largest.
inline constexpr double kGroupFloor = 1e-4;

std::unique_ptr<ErrorPart> repeated_errors(const ModelFamily& family);

}  // namespace lacuna::engine
