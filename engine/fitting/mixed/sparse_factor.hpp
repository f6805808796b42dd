#pragma once

#include <memory>
#include <optional>

#include "core/solver/terms.hpp"
#include "engine/fitting/mixed/block.hpp"

namespace lacuna::engine {

/// A new position for each column of a symmetric matrix that keeps its factor sparse. Row j of `pattern` lists the
/// columns up to j.
std::vector<int> fill_reducing_order(const SparseRows& pattern);

/// C = LDL' for a sparse positive definite C whose pattern stays the same, and the entries of C⁻¹ on the pattern of L.
/// A copy keeps its numbers when the original is factored again. Copies belong to the original's thread.
class SparseFactor {
 public:
  /// Row j of `pattern` lists the columns up to j, ascending.
  explicit SparseFactor(const SparseRows& pattern);

  std::size_t size() const { return inverse_pivots_.size(); }
  std::size_t entries() const { return lower_.values.size() + size(); }

  /// `values` follow the pattern. Returns false unless C is positive definite.
  bool factor(In values);
  double log_determinant() const;
  /// Replaces b with C⁻¹b.
  void solve(Block& b) const;

  /// The calls below need this one, after each `factor`.
  void invert();
  /// C⁻¹ on the pattern of C.
  void inverse_on_pattern(Out values) const;
  double inverse_diagonal(std::size_t column) const { return inverse_[column]; }
  /// Nothing if the entry is off the pattern of L.
  std::optional<double> inverse_entry(std::size_t i, std::size_t j) const;

 private:
  class Cholesky;
  struct Symbolic;
  /// Where entry (i, j) of the inverse is kept, for i ≥ j; -1 if nowhere.
  std::ptrdiff_t position(int i, int j) const;
  template <class Visit>
  void pair_with_later(int a, int last, Visit visit);
  void factor_with_tail(In values);
  void invert_tail();

  std::shared_ptr<Symbolic> symbolic_;
  SparseRows lower_;  ///< row j holds column j of L, below the diagonal
  std::vector<double> inverse_pivots_;
  /// The diagonal; the entries below it, as in `lower_`; then the dense tail as a square.
  std::vector<double> inverse_;
  bool is_inverted_ = false;
};

}  // namespace lacuna::engine
