#include "engine/linalg/eigensystem.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>

namespace lacuna::linalg {

Eigensystem::Eigensystem(const Matrix& matrix) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(matrix);
  values = solver.eigenvalues();
  vectors = solver.eigenvectors();
}

Matrix inverse_square_root(const Matrix& matrix, double least) {
  const Eigensystem system(matrix);
  Matrix scaled = system.vectors;
  for (Index k = 0; k < scaled.cols(); ++k)
    scaled.col(k) *= system.values[k] > least ? 1 / std::sqrt(system.values[k]) : 0;
  return product(scaled, system.vectors.transpose());
}

}  // namespace lacuna::linalg
