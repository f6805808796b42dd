#pragma once

#include "engine/linalg/sparse_rows.hpp"
#include "engine/model/variance_term.hpp"

namespace lacuna::engine {

using linalg::Index;
using linalg::Matrix;
using linalg::SparseRows;

struct VarianceParameter : loader::CovarianceParameter {
  bool is_variance = false;  ///< multiplying all such parameters by c multiplies V by c
};

/// Σ(θ) over some levels of an axis: its structure's matrix, with the variances that the structure leaves to the
/// engine. Those come first in θ.
class AxisCovariance {
 public:
  /// The second axis of a product `is_scaled` by the first. A variance is never below `floor`.
  AxisCovariance(const Axis& axis, std::vector<Level> levels, bool is_scaled, double floor);

  const Axis& axis() const { return *axis_; }
  Span<const Level> levels() const { return positions_.levels(); }
  Index size() const { return static_cast<Index>(levels().size()); }
  /// -1 for a level that it does not cover.
  int position_of(Level level) const { return level_positions_[level]; }
  const std::vector<VarianceParameter>& parameters() const { return parameters_; }

  /// From the sums and counts of the residuals' products at each two positions. Without counts, the positions start
  /// with the structure's own values and `variance`.
  void start(double variance, const Matrix& sums, const Matrix& counts, Out theta) const;
  Matrix at(In theta) const;
  std::vector<SparseRows> derivatives(In theta) const;
  /// The entries that the inverse of Σ can have, over some of its positions.
  SparseRows precision_pattern(const std::vector<int>& positions) const;

 private:
  Matrix correlations(In theta) const;
  /// What the structure's matrix is multiplied by, entry by entry.
  Matrix scales(In theta) const;

  const Axis* axis_;
  AxisPositions positions_;
  std::vector<int> level_positions_;
  std::size_t variances_;
  std::vector<VarianceParameter> parameters_;
};

/// Fills a pattern with the inverse of some rows and columns of Σ. Returns their log determinant, or NaN unless they
/// are positive definite.
double invert_on_pattern(const Matrix& sigma, const std::vector<int>& positions, SparseRows& precision);

}  // namespace lacuna::engine
