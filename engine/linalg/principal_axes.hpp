#pragma once

#include "engine/linalg/matrix.hpp"

namespace lacuna::linalg {

/// The leading terms of the singular value decomposition A = UDV', the largest first.
struct PrincipalAxes {
  /// It goes through the cross-products of A's shorter side, so an axis below 1e-6 of the first is left as zeros.
  PrincipalAxes(const Matrix& a, Index count);

  Matrix left, right;      ///< U and V, with a column for each axis
  Eigen::VectorXd values;  ///< D
};

}  // namespace lacuna::linalg
