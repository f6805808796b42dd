#include "engine/fitting/mixed/sparse_factor.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCholesky>
#include <algorithm>
#include <cmath>

#include "core/solver/symmetric_factor.hpp"

namespace lacuna::engine {
namespace {

using SparseMatrix = Eigen::SparseMatrix<double>;

SparseMatrix upper_triangle(const SparseRows& pattern) {
  const auto size = static_cast<Eigen::Index>(pattern.rows());
  SparseMatrix matrix(size, size);
  matrix.resizeNonZeros(static_cast<Eigen::Index>(pattern.columns.size()));
  std::copy(pattern.starts.begin(), pattern.starts.end(), matrix.outerIndexPtr());
  std::copy(pattern.columns.begin(), pattern.columns.end(), matrix.innerIndexPtr());
  std::fill_n(matrix.valuePtr(), pattern.columns.size(), 1.0);
  return matrix;
}

/// The first of the last columns of L that are so full that dense kernels are faster on them.
int find_tail(const SparseRows& lower) {
  constexpr std::size_t kLeast = 24;
  const std::size_t size = lower.rows();
  std::size_t first = size;
  for (std::size_t j = size; j-- > 0;) {
    if (2 * static_cast<std::size_t>(lower.starts[j + 1] - lower.starts[j]) + 1 >= size - j) first = j;
    if (first - j > kLeast) break;
  }
  return static_cast<int>(size - first < kLeast ? size : first);
}

}  // namespace

std::vector<int> fill_reducing_order(const SparseRows& pattern) {
  const SparseMatrix matrix = upper_triangle(pattern);
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> by_position;
  Eigen::AMDOrdering<int>()(matrix.selfadjointView<Eigen::Upper>(), by_position);
  std::vector<int> positions(pattern.rows());
  for (int k = 0; k < by_position.size(); ++k) positions[by_position.indices()[k]] = k;
  return positions;
}

struct SparseFactor::Symbolic {
  SparseMatrix matrix;
  Eigen::SimplicialLDLT<SparseMatrix, Eigen::Upper, Eigen::NaturalOrdering<int>> cholesky;
  int tail = 0;
  std::vector<std::ptrdiff_t> positions;  ///< of each entry of C in the inverse
};

SparseFactor::SparseFactor(const SparseRows& pattern)
    : symbolic_(std::make_shared<Symbolic>()), inverse_pivots_(pattern.rows()) {
  symbolic_->matrix = upper_triangle(pattern);
  symbolic_->cholesky.analyzePattern(symbolic_->matrix);
}

bool SparseFactor::factor(In values) {
  Symbolic& symbolic = *symbolic_;
  is_inverted_ = false;
  std::copy(values.begin(), values.end(), symbolic.matrix.valuePtr());
  symbolic.cholesky.factorize(symbolic.matrix);
  if (symbolic.cholesky.info() != Eigen::Success) return false;
  const SparseMatrix& lower = symbolic.cholesky.matrixL().nestedExpression();
  lower_.values.assign(lower.valuePtr(), lower.valuePtr() + lower.nonZeros());
  if (lower_.rows() == 0) {
    lower_.starts.assign(lower.outerIndexPtr(), lower.outerIndexPtr() + size() + 1);
    lower_.columns.assign(lower.innerIndexPtr(), lower.innerIndexPtr() + lower.nonZeros());
    symbolic.tail = find_tail(lower_);
    symbolic.positions.clear();
    for (int i = 0; i < symbolic.matrix.cols(); ++i) {
      for (SparseMatrix::InnerIterator entry(symbolic.matrix, i); entry; ++entry)
        symbolic.positions.push_back(position(i, entry.index()));
    }
  }
  const Eigen::VectorXd pivots = symbolic.cholesky.vectorD();
  std::transform(pivots.begin(), pivots.end(), inverse_pivots_.begin(), [](double pivot) { return 1 / pivot; });
  return std::all_of(pivots.begin(), pivots.end(), [](double pivot) { return pivot > 0 && std::isnormal(pivot); });
}

// Products of a few pivots stay in range, and cost far less than a logarithm each.
double SparseFactor::log_determinant() const {
  double total = 0;
  double product = 1;
  for (const double inverse : inverse_pivots_) {
    product *= inverse;
    if (product < 1e-100 || product > 1e100) total -= std::log(std::exchange(product, 1));
  }
  return total - std::log(product);
}

void SparseFactor::solve(Block& b) const {
  scatter(lower_, b, b, -1);
  for (std::size_t j = 0; j < size(); ++j) {
    for (std::size_t k = 0; k < b.width(); ++k) b[j][k] *= inverse_pivots_[j];
  }
  gather(lower_, b, b, -1);
}

std::ptrdiff_t SparseFactor::position(int i, int j) const {
  if (i == j) return i;
  const auto count = static_cast<std::ptrdiff_t>(size());
  const int tail = symbolic_->tail;
  if (j >= tail) return count + lower_.starts[tail] + (j - tail) * (count - tail) + (i - tail);
  const auto last = lower_.columns.begin() + lower_.starts[j + 1];
  const auto found = std::lower_bound(lower_.columns.begin() + lower_.starts[j], last, i);
  return found != last && *found == i ? count + (found - lower_.columns.begin()) : -1;
}

void SparseFactor::invert_tail() {
  const auto tail = static_cast<std::size_t>(symbolic_->tail);
  const std::size_t width = size() - tail;
  inverse_.resize(size() + lower_.starts[tail]);
  if (width == 0) return;
  core::SymmetricFactor dense(width);
  for (std::size_t k = 0; k < width; ++k) {
    double* row = dense.matrix().data() + k * width;
    row[k] = 1 / inverse_pivots_[tail + k];
    for (int e = lower_.starts[tail + k]; e < lower_.starts[tail + k + 1]; ++e)
      row[lower_.columns[e] - tail] = lower_.values[e] * row[k];
  }
  dense.take_as_factored();
  const std::vector<double> square = dense.inverse();
  inverse_.insert(inverse_.end(), square.begin(), square.end());
  for (std::size_t k = 0; k < width; ++k) inverse_[tail + k] = square[k * width + k];
}

// Takahashi's recurrence: Z(i, j) = −Σₖ Z(i, k) L(k, j) over the rows k of column j, whose entries of Z are all known.
void SparseFactor::invert() {
  if (std::exchange(is_inverted_, true)) return;
  invert_tail();
  const int tail = symbolic_->tail;
  const int* rows = lower_.columns.data();
  const double* l = lower_.values.data();
  double* z = inverse_.data() + size();
  for (int j = tail; j-- > 0;) {
    const int last = lower_.starts[j + 1];
    std::fill(z + lower_.starts[j], z + last, 0.0);
    double diagonal = inverse_pivots_[j];
    for (int a = lower_.starts[j]; a < last; ++a) {
      const int k = rows[a];
      const double* dense = k >= tail ? z + lower_.starts[tail] + (k - tail) * (size() - tail) : nullptr;
      double total = z[a] - inverse_[k] * l[a];
      for (int b = a + 1, at = lower_.starts[k]; b < last; ++b) {
        while (dense == nullptr && rows[at] != rows[b]) ++at;
        const double entry = dense != nullptr ? dense[rows[b] - tail] : z[at];
        total -= entry * l[b];
        z[b] -= entry * l[a];
      }
      z[a] = total;
      diagonal -= l[a] * total;
    }
    inverse_[j] = diagonal;
  }
}

void SparseFactor::inverse_on_pattern(Out values) const {
  for (std::size_t e = 0; e < values.size(); ++e) values[e] = inverse_[symbolic_->positions[e]];
}

std::optional<double> SparseFactor::inverse_entry(std::size_t i, std::size_t j) const {
  const std::ptrdiff_t at = position(static_cast<int>(std::max(i, j)), static_cast<int>(std::min(i, j)));
  return at >= 0 ? std::optional(inverse_[at]) : std::nullopt;
}

}  // namespace lacuna::engine
