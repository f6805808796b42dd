// What stays the same in Henderson's (1975) mixed-model equations C b = W'R⁻¹y, where W = [X Z], b = (β, u) and
// C = W'R⁻¹W + diag(0, G⁻¹).
#pragma once

#include "engine/fitting/variance/variance_model.hpp"
#include "engine/linalg/sparse_factor.hpp"

namespace lacuna::engine {

/// Immutable. Its columns are in an order of its own, and leave out those of X that depend on the others.
class MixedModel {
 public:
  /// `fixed` is a model of the family. Only one that `is_weighted` can take row weights.
  MixedModel(const ModelFamily& family, const core::LinearModel& fixed, bool is_weighted = false);
  MixedModel(const MixedModel&) = delete;
  MixedModel& operator=(const MixedModel&) = delete;

  const VarianceModel& variance() const { return variance_; }
  const core::LinearModel& fixed() const { return fixed_; }
  bool is_weighted() const { return is_weighted_; }
  std::size_t rows() const { return design_.rows(); }
  std::size_t size() const { return columns_.size(); }
  /// W.
  const SparseRows& design() const { return design_; }
  /// The operations in one product with P.
  double cost() const;

  /// -1 for a coefficient that is left out, and so is 0.
  int column_of(std::size_t coefficient) const { return coefficient_columns_[coefficient]; }
  int effect_column(std::size_t effect) const { return columns_[fixed_.rank() + effect]; }
  Span<const int> effect_columns(const VariancePart& part) const {
    return {&columns_[fixed_.rank() + part.first_effect], part.effects()};
  }
  /// From the fixed model's coefficients to these columns.
  core::Functional in_columns(const core::Functional& c) const;
  /// Any row of the table's W. It is not `defined` if its x'β cannot be estimated.
  core::Functional row_functional(std::size_t table_row) const;
  /// factor·(the fixed part of b).
  std::vector<double> fixed_part(In b, double factor) const;

 private:
  friend class MixedEquations;

  /// Entry `entry` of C gains `value` times the precision of `slot`. A slot is a kind of link, so that the rows are
  /// reduced once to cross-products; or with row weights, one link of R⁻¹.
  struct Product {
    std::uint32_t entry, slot;
    double value;
  };

  void build_pattern(const std::vector<Link>& links);

  VarianceModel variance_;
  const core::LinearModel& fixed_;
  bool is_weighted_;
  std::vector<int> coefficient_columns_, columns_;
  SparseRows design_;
  std::vector<Link> random_links_;  ///< between columns
  std::vector<Link> slots_;         ///< one link of each
  SparseRows error_slots_;          ///< R⁻¹, with each entry's slot for its value
  SparseRows pattern_;              ///< the lower triangle of C
  std::vector<Product> from_rows_, from_effects_;
  linalg::SparseFactor symbolic_;
};

}  // namespace lacuna::engine
