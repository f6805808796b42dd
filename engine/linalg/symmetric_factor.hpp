#pragma once

#include <cstdint>
#include <lacuna/views.hpp>
#include <vector>

namespace lacuna::linalg {

/// S = U'D⁻¹U with D = diag(U), for a dense symmetric S that may be singular or indefinite.
/// A column that depends on earlier ones is skipped, and its coefficient is 0. Eigen's LDLT reorders the columns,
/// so it cannot say which those are.
class SymmetricFactor {
 public:
  explicit SymmetricFactor(std::size_t size = 0);

  std::size_t size() const { return size_; }
  /// The row-major matrix. Fill its upper triangle, then factor.
  Out matrix() { return matrix_; }

  /// Factors a positive semidefinite S. Skips each column whose pivot is negligible beside its `norms`.
  void factor_revealing_rank(In norms);

  /// Factors S with the columns that `pattern` skipped left out.
  /// Returns false at a pivot near zero, or after more than `allowed_negative` negative ones.
  bool factor_like(const SymmetricFactor& pattern, std::size_t allowed_negative);

  /// Factors S as far as its pivots are positive. The first that is not stays on the diagonal.
  void factor_definite();
  /// Factors S with pivots of either sign.
  void factor_indefinite();

  /// Takes the matrix as U, from a factorization made elsewhere.
  void take_as_factored();

  std::size_t rank() const;
  std::size_t negative_pivots() const { return negative_pivots_; }
  bool skipped(std::size_t column) const { return inverse_pivots_[column] == 0; }
  double log_determinant() const;

  /// Replaces b with S⁻¹b.
  void solve(Out b) const;
  /// Given x on the skipped columns and 0 elsewhere, completes it so that Sx = 0.
  void complete_null_vector(Out x) const;
  /// The whole of S⁻¹, row-major.
  std::vector<double> inverse() const;

 private:
  template <class InversePivot>
  bool eliminate(InversePivot inverse_pivot);

  std::size_t size_;
  std::size_t negative_pivots_ = 0;
  std::vector<double> matrix_, inverse_pivots_, diagonal_;
};

}  // namespace lacuna::linalg
