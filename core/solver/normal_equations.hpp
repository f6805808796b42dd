#pragma once

#include <vector>

#include "core/solver/absorbed_matrix.hpp"
#include "core/solver/nearly_equal_rows.hpp"
#include "engine/linalg/symmetric_factor.hpp"

namespace lacuna::core {

/// X'WX = [D N; N' Z'WZ] with D diagonal. Only the Schur complement S = Z'WZ − N'D⁻¹N is factored.
class NormalEquations {
 public:
  explicit NormalEquations(const AbsorbedMatrix& matrix);

  /// Factors X'X and decides the rank, which belongs to the layout and not to any weights.
  void factor_unweighted();
  /// Factors X'WX on the columns that `unweighted` kept.
  /// Returns false if it is singular or has more than `allowed_negative` negative eigenvalues.
  bool factor(In weights, const NormalEquations& unweighted, std::size_t allowed_negative);

  /// The first half of `factor`: adds the upper triangle of S to `schur_matrix`, which must be clear.
  bool form(In weights, std::size_t allowed_negative);
  Out schur_matrix() { return schur_.matrix(); }
  void clear();

  std::size_t rank() const { return matrix_.absorbed_size() + schur_.rank(); }
  std::size_t negative_eigenvalues() const { return negative_levels_ + schur_.negative_pivots(); }
  double log_determinant() const;

  /// Replaces b with (X'WX)⁻¹b.
  void solve(Out b) const;
  /// The same, where `solve_rest(v)` replaces v with S⁻¹v.
  template <class SolveRest>
  void solve(Out b, SolveRest solve_rest) const {
    const std::size_t levels = matrix_.absorbed_size();
    for (std::size_t j = 0; j < levels; ++j) b[j] *= inverse_diagonal_[j];
    if (matrix_.rest_size() == 0) return;
    eliminate_levels(b);
    solve_rest(b.slice(levels, matrix_.rest_size()));
    restore_levels(b);
  }
  /// A β with Xβ = 0 that mixes all such directions with pseudo-random weights.
  std::vector<double> null_vector(std::uint64_t seed) const;

  const AbsorbedMatrix& matrix() const { return matrix_; }
  const linalg::SymmetricFactor& schur() const { return schur_; }
  In inverse_diagonal() const { return inverse_diagonal_; }
  /// N, in the matrix's pattern.
  In coupling() const { return coupling_; }
  /// The same N, if it is dense and has this form.
  const std::optional<NearlyEqualRows>& nearly_equal_coupling() const { return nearly_equal_; }
  /// rest += factor·N(level, ·).
  void add_coupling(std::size_t level, double factor, double* rest) const;
  /// N(level, ·)·rest.
  double dot_coupling(std::size_t level, const double* rest) const;

 private:
  template <class Weight>
  void accumulate_rest(Weight weight);
  void subtract_absorbed();
  /// With b = (levels, rest): rest −= N'·levels.
  void eliminate_levels(Out b) const;
  /// levels −= D⁻¹N·rest.
  void restore_levels(Out b) const;

  const AbsorbedMatrix& matrix_;
  std::vector<double> inverse_diagonal_, coupling_;
  std::optional<NearlyEqualRows> nearly_equal_;
  std::size_t negative_levels_ = 0;
  linalg::SymmetricFactor schur_;
};

}  // namespace lacuna::core
