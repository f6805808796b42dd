// Henderson's mixed-model equations: C b = W'R⁻¹y, with W = [X Z], b = (β, u) and C = W'R⁻¹W + diag(0, G⁻¹).
#pragma once

#include "engine/fitting/mixed/sparse_factor.hpp"
#include "engine/model/model_family.hpp"

namespace lacuna::engine {

/// The entries of R⁻¹. Those of one kind are equal, so the rows are reduced once to cross-products for each kind.
struct Links {
  struct Link {
    std::uint32_t row, other, kind;
  };
  std::vector<Link> entries;  ///< in order of kind, with both (r, s) and (s, r)
  std::size_t kinds = 0;
};

/// Its columns are in an order of its own, and leave out those of X that depend on the others.
class MixedEquations {
 public:
  /// Z has the experiment's random terms. `fixed` is a model of the family.
  MixedEquations(const ModelFamily& family, const core::LinearModel& fixed, const Links& links);

  const core::LinearModel& fixed() const { return fixed_; }
  std::size_t rows() const { return design_.rows(); }
  std::size_t size() const { return positions_.size(); }
  /// The operations in one product with P.
  double cost() const;

  /// R⁻¹ by kind, and each random term's variance: set these, then factor.
  Out weights() { return weights_; }
  In weights() const { return weights_; }
  Out variances() { return variances_; }
  In variances() const { return variances_; }
  bool factor();
  SparseFactor& factored() { return factor_; }
  const SparseFactor& factored() const { return factor_; }

  const SparseRows& design() const { return design_; }
  /// out = R⁻¹v.
  void weigh(const Block& v, Block& out) const;

  /// -1 for a coefficient that is left out, and so is 0.
  int column_of(std::size_t coefficient) const { return coefficient_columns_[coefficient]; }
  Span<const int> effect_columns(std::size_t term) const;
  /// result += factor·c, from the fixed model's coefficients to these columns.
  void add_fixed(const core::Functional& c, double factor, core::Functional& result) const;
  /// result += factor·(a row of W), for any row of the table. Returns false if its x'β cannot be estimated.
  bool add_row(std::size_t table_row, double factor, core::Functional& result) const;
  /// β = factor·(the fixed part of b).
  void take_fixed(In b, double factor, Out beta) const;

  /// After `factor`: works out the two below.
  void find_traces();
  /// For each kind, Σ wᵣ'C⁻¹wₛ over its links.
  In kind_traces() const { return kind_traces_; }
  /// tr(Z'PZ) for a random term.
  double effect_trace(std::size_t term) const;

 private:
  struct Product {
    std::uint32_t entry, kind;
    double value;
  };

  SparseRows build_pattern(const Links& links);

  const Experiment& experiment_;
  const core::LinearModel& fixed_;
  std::vector<int> coefficient_columns_, positions_;
  std::vector<std::size_t> term_starts_;  ///< in `positions_`
  SparseRows design_, precision_;
  std::vector<std::uint32_t> precision_kinds_;
  std::vector<Product> products_;
  SparseRows data_part_;  ///< the lower triangle of W'R⁻¹W
  SparseFactor factor_;
  std::vector<double> weights_, variances_, kind_traces_;
  /// On the pattern of C: its values, and after `find_traces` those of C⁻¹ with the diagonal halved.
  std::vector<double> scratch_;
  mutable core::Functional row_;
};

/// That Lβ = 0, as a correction to solutions of the equations.
class Restriction {
 public:
  /// Each constraint has a weight for every coefficient of the fixed model.
  Restriction(const MixedEquations& equations, const std::vector<In>& constraints);
  Restriction(const MixedEquations& equations, const std::vector<core::Functional>& constraints);

  std::size_t size() const { return constraints_.rows(); }
  /// Call this after the equations are factored.
  void update();
  /// C⁻¹L', LC⁻¹L' and the latter's inverse.
  const Block& directions() const { return directions_; }
  const Block& variance() const { return variance_; }
  const SymmetricInverse& precision() const { return *precision_; }

  Block values(const Block& b) const;
  /// Moves b to the nearest solution with each constraint at `target`.
  void project(Block& b, double target = 0) const;

 private:
  const MixedEquations& equations_;
  SparseRows constraints_;
  Block directions_, variance_;
  std::optional<SymmetricInverse> precision_;
};

}  // namespace lacuna::engine
