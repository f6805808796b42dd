#include "engine/linalg/matrix_product.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <lacuna/math/vector.hpp>
#include <vector>

// Eigen fixes its vector width when it is compiled, and a portable binary would stay at two doubles. With Eigen's
// product in place of this one, the whole run of 5,000 entries in 1,500 blocks (bench/peers.py) takes 2.9 times as
// long.

namespace lacuna::linalg {
namespace {

constexpr std::size_t kDepthBlock = 128;
constexpr std::size_t kColumnBlock = 384;

/// A tile's sums, a row of B, an entry of A and one product must all fit in registers.
template <std::size_t Width, std::size_t TileRows, std::size_t TileVectors>
struct Kernel {
  static constexpr std::size_t kTileColumns = TileVectors * Width;
  // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from a dependent alias
  typedef double Vector __attribute__((vector_size(8 * Width)));

  struct Block {
    std::size_t first_depth, depth, first_column, columns;
  };

  static LACUNA_INLINE void pack_b(const MatrixProduct& p, const Block& block, double* packed) {
    for (std::size_t k = 0; k < block.depth; ++k) {
      const double factor = p.sign * (p.scale != nullptr ? p.scale[block.first_depth + k] : 1);
      const double* row = p.b + (block.first_depth + k) * p.b_depth_step + block.first_column * p.b_column_step;
      for (std::size_t j = 0; j < block.columns; j += kTileColumns) {
        double* to = packed + j * block.depth + k * kTileColumns;
        const std::size_t width = std::min(kTileColumns, block.columns - j);
        for (std::size_t m = 0; m < width; ++m) to[m] = factor * row[(j + m) * p.b_column_step];
        for (std::size_t m = width; m < kTileColumns; ++m) to[m] = 0;
      }
    }
  }

  static LACUNA_INLINE void multiply_tile(std::size_t depth, const double* a, const double* b, double* tile) {
    // NOLINTBEGIN(modernize-avoid-c-arrays): these keep the vector attribute
    Vector sums[TileRows][TileVectors] = {};
    for (std::size_t k = 0; k < depth; ++k) {
      Vector right[TileVectors];
#pragma GCC unroll 3
      for (std::size_t v = 0; v < TileVectors; ++v)
        std::memcpy(&right[v], b + k * kTileColumns + v * Width, sizeof(Vector));
#pragma GCC unroll 8
      for (std::size_t i = 0; i < TileRows; ++i) {
#pragma GCC unroll 3
        for (std::size_t v = 0; v < TileVectors; ++v) sums[i][v] += a[k * TileRows + i] * right[v];
      }
    }
    // NOLINTEND(modernize-avoid-c-arrays)
    std::memcpy(tile, sums, sizeof sums);
  }

  static LACUNA_INLINE void multiply_rows(const MatrixProduct& p, const Block& block, std::size_t first_row,
                                          const double* packed_b) {
    const std::size_t height = std::min(TileRows, p.rows - first_row);
    std::array<double, kDepthBlock * TileRows> packed_a;
    std::array<double, TileRows * kTileColumns> tile;
    for (std::size_t k = 0; k < block.depth; ++k) {
      const double* from = p.a + first_row * p.a_row_step + (block.first_depth + k) * p.a_depth_step;
      for (std::size_t i = 0; i < TileRows; ++i) packed_a[k * TileRows + i] = i < height ? from[i * p.a_row_step] : 0;
    }
    for (std::size_t j = 0; j < block.columns; j += kTileColumns) {
      if (p.upper_only && block.first_column + j + kTileColumns <= first_row) continue;
      multiply_tile(block.depth, packed_a.data(), packed_b + j * block.depth, tile.data());
      const std::size_t width = std::min(kTileColumns, block.columns - j);
      for (std::size_t i = 0; i < height; ++i) {
        double* to = p.c + (first_row + i) * p.c_row_step + block.first_column + j;
        const double* from = &tile[i * kTileColumns];
        if (width == kTileColumns) {  // a known count is unrolled
          for (std::size_t m = 0; m < kTileColumns; ++m) to[m] += from[m];
        } else {
          for (std::size_t m = 0; m < width; ++m) to[m] += from[m];
        }
      }
    }
  }

  static LACUNA_INLINE void run(const MatrixProduct& p, double* packed_b) {
    for (std::size_t k = 0; k < p.depth; k += kDepthBlock) {
      for (std::size_t j = 0; j < p.columns; j += kColumnBlock) {
        const Block block{k, std::min(kDepthBlock, p.depth - k), j, std::min(kColumnBlock, p.columns - j)};
        pack_b(p, block, packed_b);
        const std::size_t rows = p.upper_only ? std::min(p.rows, j + block.columns) : p.rows;
        for (std::size_t i = 0; i < rows; i += TileRows) multiply_rows(p, block, i, packed_b);
      }
    }
  }
};

void run_baseline(const MatrixProduct& p, double* packed) { Kernel<2, 4, 2>::run(p, packed); }

#if defined(__x86_64__)
__attribute__((target("avx2"))) void run_avx2(const MatrixProduct& p, double* packed) {
  Kernel<4, 6, 2>::run(p, packed);
}
__attribute__((target("avx512f"))) void run_avx512(const MatrixProduct& p, double* packed) {
  Kernel<8, 8, 3>::run(p, packed);
}
#endif

/// For a narrow C, where packing would cost more than the product.
void run_unpacked(const MatrixProduct& p) {
  for (std::size_t k = 0; k < p.depth; ++k) {
    const double factor = p.sign * (p.scale != nullptr ? p.scale[k] : 1);
    const double* right = p.b + k * p.b_depth_step;
    for (std::size_t i = 0; i < p.rows; ++i) {
      const double left = factor * p.a[i * p.a_row_step + k * p.a_depth_step];
      double* to = p.c + i * p.c_row_step;
      for (std::size_t j = p.upper_only ? i : 0; j < p.columns; ++j) to[j] += left * right[j * p.b_column_step];
    }
  }
}

}  // namespace

void accumulate(const MatrixProduct& product) {
  if (product.columns < 6) return run_unpacked(product);
  thread_local std::vector<double> packed;
  const std::size_t needed = std::min(kDepthBlock, product.depth) * std::min(kColumnBlock, product.columns + 24);
  if (packed.size() < needed) packed.resize(needed);
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f")) return run_avx512(product, packed.data());
  if (__builtin_cpu_supports("avx2")) return run_avx2(product, packed.data());
#endif
  run_baseline(product, packed.data());
}

}  // namespace lacuna::linalg
