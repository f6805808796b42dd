#include "engine/linalg/principal_axes.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>

namespace lacuna::linalg {

PrincipalAxes::PrincipalAxes(const Matrix& a, Index count) : values(Eigen::VectorXd::Zero(count)) {
  const bool is_wide = a.cols() > a.rows();
  const Matrix tall = is_wide ? Matrix(a.transpose()) : a;
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(cross(tall, tall));
  const Index last = tall.cols() - 1;
  right = Matrix::Zero(tall.cols(), count);
  for (Index k = 0; k < count && k <= last; ++k) {
    if (!(solver.eigenvalues()(last - k) > 1e-12 * solver.eigenvalues()(last))) break;
    values(k) = std::sqrt(solver.eigenvalues()(last - k));
    right.col(k) = solver.eigenvectors().col(last - k);
  }
  left = product(tall, right);
  for (Index k = 0; k < count && values(k) > 0; ++k) left.col(k) /= values(k);
  if (is_wide) left.swap(right);
}

}  // namespace lacuna::linalg
