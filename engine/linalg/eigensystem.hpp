#pragma once

#include "engine/linalg/matrix.hpp"

namespace lacuna::linalg {

/// Of a symmetric matrix.
struct Eigensystem {
  explicit Eigensystem(const Matrix& matrix);

  Eigen::VectorXd values;  ///< ascending
  Matrix vectors;          ///< in columns
};

/// The symmetric A^-½. Directions whose eigenvalues are below `least` get 0.
Matrix inverse_square_root(const Matrix& matrix, double least);

}  // namespace lacuna::linalg
