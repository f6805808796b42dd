#pragma once

#include <vector>

#include "core/solver/normal_equations.hpp"

namespace lacuna::core {

/// The Schur complement S of many small blocks, which is sparse though its factor is not. Conjugate gradients solve
/// with it in a few dozen products where the blocks are well connected.
class SparseSchur {
 public:
  enum class Outcome { solved, not_definite, too_slow };

  /// The products with S that cost a fraction of its factorization.
  static std::size_t affordable_steps(const AbsorbedMatrix& matrix);

  /// It leaves out the columns that `unweighted` skipped.
  explicit SparseSchur(const NormalEquations& unweighted);

  /// Takes S from the upper triangle of a dense matrix, and leaves zeros there. Returns false unless its diagonal is
  /// positive.
  bool take(Out dense);
  /// Replaces b with S⁻¹b, unless it fails.
  Outcome solve(Out b);
  /// Whether S is positive definite. While every step curves upward, no residual shrinks along a direction that does
  /// not, so solving for a vector with a part in every direction settles it.
  Outcome probe();

 private:
  void multiply(In v, Out result) const;
  /// Until the residual is `tolerance` times b.
  Outcome iterate(In b, double tolerance);

  const linalg::SymmetricFactor& pattern_;
  std::size_t steps_;
  std::vector<std::size_t> starts_{0};
  std::vector<Level> columns_;
  std::vector<double> values_, inverse_diagonal_, solution_, residual_, scaled_, direction_, product_, mixture_;
};

}  // namespace lacuna::core
