#include "engine/fitting/mixed/block.hpp"

#include <algorithm>
#include <cmath>
#include <lacuna/math/vector.hpp>

#include "core/solver/matrix_product.hpp"
#include "core/solver/symmetric_factor.hpp"

namespace lacuna::engine {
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

template <bool Transposed>
LACUNA_INLINE void multiply_narrow(const SparseRows& a, const Block& in, Block& out, double factor) {
  switch (in.width()) {
    case 1: return multiply_rows<1, Transposed>(a, in[0], out[0], 0, factor);
    case 2: return multiply_rows<2, Transposed>(a, in[0], out[0], 0, factor);
    case 3: return multiply_rows<3, Transposed>(a, in[0], out[0], 0, factor);
    default: return multiply_rows<4, Transposed>(a, in[0], out[0], 0, factor);
  }
}

LACUNA_VECTORIZED void multiply_wide(const SparseRows& a, bool is_transposed, const Block& in, Block& out,
                                     double factor) {
  if (is_transposed) return multiply_rows<0, true>(a, in[0], out[0], in.width(), factor);
  multiply_rows<0, false>(a, in[0], out[0], in.width(), factor);
}

bool is_narrow(const Block& block) { return block.width() >= 1 && block.width() <= 4; }

core::SymmetricFactor factored(const Block& matrix) {
  core::SymmetricFactor factor(matrix.rows());
  std::copy(matrix.values().begin(), matrix.values().end(), factor.matrix().begin());
  std::vector<double> norms(matrix.rows());
  for (std::size_t k = 0; k < norms.size(); ++k) norms[k] = matrix[k][k];
  factor.factor_revealing_rank(norms);
  return factor;
}

}  // namespace

void gather(const SparseRows& a, const Block& in, Block& out, double factor) {
  is_narrow(in) ? multiply_narrow<false>(a, in, out, factor) : multiply_wide(a, false, in, out, factor);
}

void scatter(const SparseRows& a, const Block& in, Block& out, double factor) {
  is_narrow(in) ? multiply_narrow<true>(a, in, out, factor) : multiply_wide(a, true, in, out, factor);
}

void add_cross(const Block& a, const Block& b, Block& out, double factor) {
  if (a.width() == 1 && b.width() == 1) {
    out[0][0] += factor * math::dot(a.values(), b.values());
    return;
  }
  core::accumulate(
      {a.width(), b.width(), a.rows(), a[0], 1, a.width(), b[0], b.width(), 1, out[0], out.width(), nullptr, factor});
}

void add_product(const Block& a, const Block& b, Block& out, double factor) {
  core::accumulate(
      {a.rows(), b.width(), a.width(), a[0], a.width(), 1, b[0], b.width(), 1, out[0], out.width(), nullptr, factor});
}

Block cross_of_rows(const Block& a, Span<const int> rows) {
  constexpr std::size_t kBatch = 256;
  const std::size_t width = a.width();
  Block result(width, width);
  Block batch(kBatch, width);
  for (std::size_t first = 0; first < rows.size(); first += kBatch) {
    const std::size_t count = std::min(kBatch, rows.size() - first);
    for (std::size_t k = 0; k < count; ++k) std::copy_n(a[rows[first + k]], width, batch[k]);
    core::accumulate({width, width, count, batch[0], 1, width, batch[0], width, 1, result[0], width, nullptr, 1, true});
  }
  for (std::size_t i = 0; i < width; ++i) {
    for (std::size_t j = 0; j < i; ++j) result[i][j] = result[j][i];
  }
  return result;
}

Block transposed(const Block& a) {
  Block result(a.width(), a.rows());
  for (std::size_t i = 0; i < a.rows(); ++i) {
    for (std::size_t j = 0; j < a.width(); ++j) result[j][i] = a[i][j];
  }
  return result;
}

double quadratic_form(const Block& matrix, In v) {
  double total = 0;
  for (std::size_t i = 0; i < v.size(); ++i) total += v[i] * math::dot({matrix[i], v.size()}, v);
  return total;
}

SymmetricInverse::SymmetricInverse(const Block& matrix) : inverse(matrix.rows(), matrix.rows()) {
  const core::SymmetricFactor factor = factored(matrix);
  const std::vector<double> values = factor.inverse();
  std::copy(values.begin(), values.end(), inverse.values().begin());
  rank = factor.rank();
  log_determinant = factor.log_determinant();
}

Block square_root(const Block& matrix) {
  const std::size_t size = matrix.rows();
  core::SymmetricFactor factor = factored(matrix);
  Block root(size, size);
  for (std::size_t k = 0; k < size; ++k) {
    const double* row = factor.matrix().data() + k * size;
    for (std::size_t j = k; j < size && !factor.skipped(k); ++j) root[k][j] = row[j] / std::sqrt(row[k]);
  }
  return root;
}

}  // namespace lacuna::engine
