#pragma once

#include <map>
#include <memory>

#include "engine/linalg/sparse_rows.hpp"

namespace lacuna::linalg {

/// A new position for each column of a symmetric matrix that keeps its factor sparse: Eigen's approximate minimum
/// degree. Row j of `pattern` lists the columns up to j.
std::vector<int> fill_reducing_order(const SparseRows& pattern);

/// C = LDL' for a sparse positive definite C whose pattern stays the same. One thread at a time may use an object;
/// copies are independent. Eigen has no selected inverse, and with its SimplicialLDLT for the factor, the whole run of
/// 60,000 plots (bench/peers.py) takes 1.3 times as long.
class SparseFactor {
 public:
  /// Row j of `pattern` lists the columns up to j, ascending.
  explicit SparseFactor(const SparseRows& pattern = {});

  std::size_t size() const { return inverse_pivots_.size(); }
  std::size_t entries() const { return lower_.values.size() + size(); }

  /// `values` follow the pattern. Returns false unless C has so many negative eigenvalues, and the rest are positive.
  bool factor(In values, std::size_t negative = 0);
  /// log|det C|.
  double log_determinant() const;
  /// C⁻¹b.
  Matrix solve(Matrix b) const;

  /// C⁻¹ on the pattern of C.
  std::vector<double> inverse_on_pattern() const;
  /// An entry that is off the pattern of L costs a solution.
  double inverse_entry(std::size_t i, std::size_t j) const;

 private:
  /// Where entry (i, j) of the inverse is kept, for i ≥ j; -1 if nowhere.
  std::ptrdiff_t position(int i, int j) const;
  template <class Visit>
  void pair_with_later(int a, int last, Visit visit) const;
  void factor_tail(bool is_definite);
  void invert_tail() const;
  void invert() const;

  SparseRows lower_;  ///< row j holds column j of L, below the diagonal
  int tail_;          ///< the first of the last columns of L, which are treated as dense
  std::shared_ptr<const std::vector<std::ptrdiff_t>> positions_;  ///< of each entry of C in the inverse
  std::vector<double> inverse_pivots_;
  /// Worked out on first use: the diagonal; the entries below it, as in `lower_`; then the tail as a square.
  mutable std::vector<double> inverse_;
  mutable bool is_inverted_ = false;
  mutable std::map<std::size_t, Matrix> inverse_columns_;
};

}  // namespace lacuna::linalg
