#include "engine/linalg/sparse_rows.hpp"

#include <array>
#include <lacuna/math/vector.hpp>

namespace lacuna::linalg {
namespace {

LACUNA_INLINE void add_row(double factor, const double* __restrict from, double* __restrict to, std::size_t width) {
  for (std::size_t k = 0; k < width; ++k) to[k] += factor * from[k];
}

/// `Width` is 0 where it is known only at run time. Small layouts spend their time on one to four vectors.
template <std::size_t Width, bool Transposed>
LACUNA_INLINE void multiply_rows(const SparseRows& a, const double* in, double* out, std::size_t any_width,
                                 double factor) {
  const std::size_t width = Width > 0 ? Width : any_width;
  const int* columns = a.columns.data();
  const double* values = a.values.data();
  const std::size_t rows = a.rows();
  for (std::size_t step = 0; step < rows; ++step) {
    const std::size_t row = Transposed ? step : rows - 1 - step;
    const int last = a.starts[row + 1];
    if constexpr (Transposed || Width == 0) {
      for (int e = a.starts[row]; e < last; ++e) {
        const auto column = static_cast<std::size_t>(columns[e]);
        add_row(factor * values[e], in + (Transposed ? row : column) * width, out + (Transposed ? column : row) * width,
                width);
      }
    } else {
      std::array<double, Width> total{};
      for (int e = a.starts[row]; e < last; ++e) add_row(values[e], in + columns[e] * Width, total.data(), Width);
      add_row(factor, total.data(), out + row * Width, Width);
    }
  }
}

LACUNA_VECTORIZED void multiply_wide(const SparseRows& a, bool is_transposed, const double* in, double* out,
                                     std::size_t width, double factor) {
  if (is_transposed) return multiply_rows<0, true>(a, in, out, width, factor);
  multiply_rows<0, false>(a, in, out, width, factor);
}

template <bool Transposed>
void multiply(const SparseRows& a, const double* in, double* out, std::size_t width, double factor) {
  switch (width) {
    case 1: return multiply_rows<1, Transposed>(a, in, out, 0, factor);
    case 2: return multiply_rows<2, Transposed>(a, in, out, 0, factor);
    case 3: return multiply_rows<3, Transposed>(a, in, out, 0, factor);
    case 4: return multiply_rows<4, Transposed>(a, in, out, 0, factor);
    default: return multiply_wide(a, Transposed, in, out, width, factor);
  }
}

}  // namespace

SparseRows sparse(const Matrix& dense) {
  SparseRows result;
  for (Index i = 0; i < dense.rows(); ++i) {
    for (Index j = 0; j < dense.cols(); ++j) {
      if (dense(i, j) != 0) result.add(j, dense(i, j));
    }
    result.end_row();
  }
  return result;
}

void gather(const SparseRows& a, const double* in, double* out, std::size_t width, double factor) {
  multiply<false>(a, in, out, width, factor);
}

void scatter(const SparseRows& a, const double* in, double* out, std::size_t width, double factor) {
  multiply<true>(a, in, out, width, factor);
}

Matrix product(const SparseRows& a, const Matrix& b) {
  Matrix result = Matrix::Zero(a.rows(), b.cols());
  gather(a, b.data(), result.data(), b.cols());
  return result;
}

Matrix cross(const SparseRows& a, std::size_t columns, const Matrix& b) {
  Matrix result = Matrix::Zero(columns, b.cols());
  scatter(a, b.data(), result.data(), b.cols());
  return result;
}

}  // namespace lacuna::linalg
