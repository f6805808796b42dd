// The one dense kernel: Schur complements, factorizations and inverses all spend their time here.
#pragma once

#include <cstddef>

namespace lacuna::linalg {

/// C += A·diag(scale)·B, where C is rows × columns and A is rows × depth.
struct MatrixProduct {
  std::size_t rows, columns, depth;
  const double* a;  ///< A(i, k) = a[i·a_row_step + k·a_depth_step]
  std::size_t a_row_step, a_depth_step;
  const double* b;  ///< B(k, j) = b[k·b_depth_step + j·b_column_step]
  std::size_t b_depth_step, b_column_step;
  double* c;  ///< C(i, j) = c[i·c_row_step + j]
  std::size_t c_row_step;
  const double* scale = nullptr;  ///< null for ones
  double sign = 1;
  bool upper_only = false;  ///< leaves anything below C's diagonal
};

/// Uses the widest vectors that the processor has. Every width gives the same bits.
void accumulate(const MatrixProduct& product);

}  // namespace lacuna::linalg
