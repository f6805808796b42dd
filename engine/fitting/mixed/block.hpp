// Several vectors side by side, and the sparse products that act on all of them at once.
#pragma once

#include <lacuna/views.hpp>
#include <vector>

namespace lacuna::engine {

/// A dense matrix, row by row. Each column is one vector.
class Block {
 public:
  Block() = default;
  Block(std::size_t rows, std::size_t width) { reset(rows, width); }

  /// Makes it zeros of this shape.
  void reset(std::size_t rows, std::size_t width) {
    rows_ = rows;
    width_ = width;
    values_.assign(rows * width, 0);
  }
  void set_column(In column) {
    rows_ = column.size();
    width_ = 1;
    values_.assign(column.begin(), column.end());
  }

  std::size_t rows() const { return rows_; }
  std::size_t width() const { return width_; }
  double* operator[](std::size_t row) { return values_.data() + row * width_; }
  const double* operator[](std::size_t row) const { return values_.data() + row * width_; }
  Out values() { return values_; }
  In values() const { return values_; }

 private:
  std::size_t rows_ = 0, width_ = 0;
  std::vector<double> values_;
};

/// A sparse matrix, row by row.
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

/// out += factor·A·in, last row first: with `out` the same as `in`, that is back substitution.
void gather(const SparseRows& a, const Block& in, Block& out, double factor = 1);
/// out += factor·A'·in, first row first: with `out` the same as `in`, that is forward substitution.
void scatter(const SparseRows& a, const Block& in, Block& out, double factor = 1);
/// out += factor·a'b.
void add_cross(const Block& a, const Block& b, Block& out, double factor = 1);
/// out += factor·a·b.
void add_product(const Block& a, const Block& b, Block& out, double factor = 1);
/// a'a, over some of its rows.
Block cross_of_rows(const Block& a, Span<const int> rows);
Block transposed(const Block& a);
/// v'Av.
double quadratic_form(const Block& matrix, In v);

/// A generalized inverse of a positive semidefinite matrix, with zeros for each column that depends on earlier ones.
struct SymmetricInverse {
  explicit SymmetricInverse(const Block& matrix);

  Block inverse;
  std::size_t rank = 0;
  double log_determinant = 0;
};

/// The upper triangular U with U'U equal to a positive semidefinite matrix.
Block square_root(const Block& matrix);

}  // namespace lacuna::engine
