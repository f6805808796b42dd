#pragma once

#include <array>
#include <lacuna/model.hpp>
#include <mutex>
#include <vector>

#include "core/solver/normal_equations.hpp"
#include "core/solver/terms.hpp"

namespace lacuna::core {

/// The most columns that may remain once the largest factor is absorbed. Memory grows with their square.
inline constexpr std::size_t kMaxDenseColumns = 8000;

/// A constant and some terms, over some rows of a table.
class LinearModel final : public Model {
 public:
  /// Null terms are left out. The terms must outlive the model.
  LinearModel(std::vector<const TermColumns*> terms, const Rows& rows);

  std::size_t rows() const override { return matrix_.rows(); }
  std::size_t coefficients() const override { return matrix_.size(); }
  std::size_t rank() const override { return rank_; }
  void predict(In beta, Out fitted) const override { matrix_.predict(beta, fitted); }
  void cross(In v, Out result) const override { matrix_.cross(v, result); }
  void add_constant(double shift, Out beta) const override;
  Span<const Level> cells() const override;
  Solver* new_solver() const override;

  const NormalEquations& unweighted() const { return unweighted_; }
  /// Whether a column depends on those before it. Least squares leaves its coefficient at 0.
  bool is_redundant(std::size_t coefficient) const {
    return coefficient >= matrix_.absorbed_size() && unweighted_.schur().skipped(coefficient - matrix_.absorbed_size());
  }
  /// What standardizing the numeric columns adds to log|X'WX|.
  double log_scaling() const;
  bool has_term(std::size_t term) const { return terms_[term] != nullptr; }

  // A functional is the constant plus a part from each term. Terms that were left out add nothing.
  void add_intercept(double weight, Functional& c) const;
  void add_level(std::size_t term, Level level, double weight, Functional& c) const;
  void add_value(std::size_t term, std::size_t column, double value, double weight, Functional& c) const;
  /// The change in the fitted value for one unit of a column.
  void add_slope(std::size_t term, std::size_t column, double weight, Functional& c) const;
  /// The fitted value at any row of the table.
  void row_functional(std::size_t row, Functional& c) const;

  /// c applied to directions that the data cannot see. It is additive, and near 0 exactly when c is estimable.
  using Aliasing = std::array<double, 2>;
  Aliasing aliasing(const Functional& c) const;
  bool estimable(const Functional& c, const Aliasing& shared = {}) const;
  /// For a c whose weights need not be near 1, as a slope's are not.
  bool estimable_at_any_scale(const Functional& c) const;

 private:
  /// Where a term's coefficients lie.
  struct Placement {
    std::size_t first = 0;
    std::vector<Level> compact;  ///< a factor's levels, renumbered without the empty ones
    std::vector<double> centres, scales;
  };

  AbsorbedMatrix place_terms(const Rows& rows);
  void find_cells() const;

  std::vector<const TermColumns*> terms_;
  std::vector<Placement> placements_;
  bool has_factor_ = false;
  AbsorbedMatrix matrix_;
  NormalEquations unweighted_;
  std::size_t rank_ = 0;
  std::array<std::vector<double>, 2> null_vectors_;
  mutable std::once_flag cells_found_;
  mutable std::vector<Level> cells_;
};

/// Least squares with one round of refinement, which wins back the digits that normal equations lose.
/// `solve(b)` replaces b with (X'X)⁻¹b.
template <class Solve>
void refined_least_squares(const Model& model, Solve solve, In y, Out beta, Out residuals, Out correction) {
  const auto find_residuals = [&] {
    model.predict(beta, residuals);
    for (std::size_t i = 0; i < y.size(); ++i) residuals[i] = y[i] - residuals[i];
  };
  model.cross(y, beta);
  solve(beta);
  find_residuals();
  model.cross(residuals, correction);
  solve(correction);
  for (std::size_t k = 0; k < beta.size(); ++k) beta[k] += correction[k];
  find_residuals();
}

}  // namespace lacuna::core
