#pragma once

#include <numeric>
#include <vector>

#include "engine/linalg/matrix.hpp"

namespace lacuna::linalg {

/// A sparse matrix, row by row, in the layout of Eigen's compressed ones.
struct SparseRows {
  std::vector<int> starts{0}, columns;
  std::vector<double> values;

  std::size_t rows() const { return starts.size() - 1; }
  void add(std::size_t column, double value) {
    columns.push_back(static_cast<int>(column));
    values.push_back(value);
  }
  void end_row() { starts.push_back(static_cast<int>(columns.size())); }
};

/// From entries in any order, which each row keeps. `list(add)` calls `add(row, column, value)`, and runs twice.
template <class List>
SparseRows sort_into_rows(std::size_t rows, List list) {
  SparseRows sorted;
  sorted.starts.assign(rows + 1, 0);
  list([&](std::size_t row, std::size_t /*column*/, double /*value*/) { ++sorted.starts[row + 1]; });
  std::partial_sum(sorted.starts.begin(), sorted.starts.end(), sorted.starts.begin());
  sorted.columns.resize(sorted.starts.back());
  sorted.values.resize(sorted.columns.size());
  std::vector<int> next = sorted.starts;
  list([&](std::size_t row, std::size_t column, double value) {
    sorted.columns[next[row]] = static_cast<int>(column);
    sorted.values[next[row]++] = value;
  });
  return sorted;
}

/// The entries that are not 0.
SparseRows sparse(const Matrix& dense);

// These take `width` vectors side by side. With Eigen's sparse products and triangular solves in their place, the whole
// run of 50 entries at 12 sites (bench/peers.py) takes 1.3 times as long.
/// out += factor·A·in, last row first: with `out` the same as `in`, that is back substitution.
void gather(const SparseRows& a, const double* in, double* out, std::size_t width, double factor = 1);
/// out += factor·A'·in, first row first: with `out` the same as `in`, that is forward substitution.
void scatter(const SparseRows& a, const double* in, double* out, std::size_t width, double factor = 1);

/// Ab.
Matrix product(const SparseRows& a, const Matrix& b);
/// A'b, where A has so many columns.
Matrix cross(const SparseRows& a, std::size_t columns, const Matrix& b);

}  // namespace lacuna::linalg
