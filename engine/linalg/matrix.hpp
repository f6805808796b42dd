// Dense matrices are Eigen's. They are stored row by row, so that several vectors side by side meet a sparse row once.
#pragma once

#include <Eigen/Core>
#include <lacuna/views.hpp>

namespace lacuna::linalg {

using Eigen::Index;
using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using MatrixView = Eigen::Map<const Matrix>;

inline Matrix column(In values) { return MatrixView(values.data(), static_cast<Index>(values.size()), 1); }
inline MatrixView rows_of(const Matrix& a, Index first, Index count) {
  return {a.data() + first * a.cols(), count, a.cols()};
}
inline MatrixView view_of(const Matrix& a) { return rows_of(a, 0, a.rows()); }

// These go to the kernel of matrix_product.hpp.
/// out += factor·a'b.
void add_cross(const MatrixView& a, const MatrixView& b, Matrix& out, double factor = 1);
/// a'b.
Matrix cross(const Matrix& a, const Matrix& b);
/// a'a, over some of its rows.
Matrix cross_of_rows(const Matrix& a, Span<const int> rows);
Matrix product(const Matrix& a, const Matrix& b);
/// v'Av.
double quadratic_form(const Matrix& matrix, In v);

/// A generalized inverse of a positive semidefinite matrix, with zeros for each column that depends on earlier ones.
struct SymmetricInverse {
  explicit SymmetricInverse(const Matrix& matrix = {});
  bool is_definite() const { return static_cast<Index>(rank) == inverse.rows(); }

  Matrix inverse;
  std::size_t rank = 0;
  double log_determinant = 0;
};

/// The upper triangular U with U'U equal to a positive semidefinite matrix.
Matrix square_root(const Matrix& matrix);

}  // namespace lacuna::linalg
