#include "engine/linalg/matrix.hpp"

#include <algorithm>
#include <cmath>
#include <lacuna/math/vector.hpp>

#include "engine/linalg/matrix_product.hpp"
#include "engine/linalg/symmetric_factor.hpp"

namespace lacuna::linalg {
namespace {

SymmetricFactor factored(const Matrix& matrix) {
  SymmetricFactor factor(matrix.rows());
  std::copy_n(matrix.data(), matrix.size(), factor.matrix().begin());
  factor.factor_revealing_rank(Eigen::VectorXd(matrix.diagonal()));
  return factor;
}

}  // namespace

void add_cross(const MatrixView& a, const MatrixView& b, Matrix& out, double factor) {
  if (out.size() == 1) {
    out(0, 0) += factor * math::dot(a, b);
    return;
  }
  const std::size_t rows = a.cols();
  const std::size_t columns = b.cols();
  const std::size_t depth = a.rows();
  accumulate({rows, columns, depth, a.data(), 1, rows, b.data(), columns, 1, out.data(), columns, nullptr, factor});
}

Matrix cross(const Matrix& a, const Matrix& b) {
  Matrix result = Matrix::Zero(a.cols(), b.cols());
  add_cross(view_of(a), view_of(b), result);
  return result;
}

Matrix cross_of_rows(const Matrix& a, Span<const int> rows) {
  constexpr std::size_t kBatch = 256;
  const std::size_t width = a.cols();
  Matrix upper = Matrix::Zero(a.cols(), a.cols());
  Matrix batch(kBatch, width);
  for (std::size_t first = 0; first < rows.size(); first += kBatch) {
    const std::size_t count = std::min(kBatch, rows.size() - first);
    for (std::size_t k = 0; k < count; ++k) batch.row(k) = a.row(rows[first + k]);
    accumulate(
        {width, width, count, batch.data(), 1, width, batch.data(), width, 1, upper.data(), width, nullptr, 1, true});
  }
  return upper.selfadjointView<Eigen::Upper>();
}

Matrix product(const Matrix& a, const Matrix& b) {
  Matrix result = Matrix::Zero(a.rows(), b.cols());
  const std::size_t rows = a.rows();
  const std::size_t columns = b.cols();
  const std::size_t depth = a.cols();
  accumulate({rows, columns, depth, a.data(), depth, 1, b.data(), columns, 1, result.data(), columns});
  return result;
}

double quadratic_form(const Matrix& matrix, In v) {
  double total = 0;
  for (std::size_t i = 0; i < v.size(); ++i) total += v[i] * math::dot(matrix.row(i), v);
  return total;
}

SymmetricInverse::SymmetricInverse(const Matrix& matrix) {
  const SymmetricFactor factor = factored(matrix);
  inverse = MatrixView(factor.inverse().data(), matrix.rows(), matrix.rows());
  rank = factor.rank();
  log_determinant = factor.log_determinant();
}

Matrix square_root(const Matrix& matrix) {
  SymmetricFactor factor = factored(matrix);
  Matrix root = MatrixView(factor.matrix().data(), matrix.rows(), matrix.rows()).triangularView<Eigen::Upper>();
  for (Index k = 0; k < root.rows(); ++k) root.row(k) *= factor.skipped(k) ? 0 : 1 / std::sqrt(root(k, k));
  return root;
}

}  // namespace lacuna::linalg
