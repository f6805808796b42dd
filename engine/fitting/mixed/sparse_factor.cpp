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

// Minimum degree is slow beside columns that meet very many others. A few such can only end in the tail, so they are
// put there first.
std::vector<int> fill_reducing_order(const SparseRows& pattern) {
  constexpr std::ptrdiff_t kMostSetAside = 500;
  const std::size_t size = pattern.rows();
  std::vector<double> degrees(size);
  for (std::size_t j = 0; j < size; ++j) degrees[j] = pattern.starts[j + 1] - pattern.starts[j];
  for (const int column : pattern.columns) ++degrees[column];
  double most = std::max(100.0, 2 * std::sqrt(size));
  if (std::count_if(degrees.begin(), degrees.end(), [&](double degree) { return degree > most; }) > kMostSetAside)
    most = HUGE_VAL;

  std::vector<int> positions(size);
  std::vector<int> kept;
  SparseRows rest;
  int last = static_cast<int>(size);
  for (int j = 0; j < static_cast<int>(size); ++j) {
    positions[j] = degrees[j] > most ? --last : static_cast<int>(kept.size());
    if (degrees[j] > most) continue;
    kept.push_back(j);
    for (int e = pattern.starts[j]; e < pattern.starts[j + 1]; ++e) {
      if (degrees[pattern.columns[e]] <= most) rest.columns.push_back(positions[pattern.columns[e]]);
    }
    rest.end_row();
  }
  const SparseMatrix matrix = upper_triangle(rest);
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> by_position;
  if (!kept.empty()) Eigen::AMDOrdering<int>()(matrix.selfadjointView<Eigen::Upper>(), by_position);
  for (int k = 0; k < by_position.size(); ++k) positions[kept[by_position.indices()[k]]] = k;
  return positions;
}

/// Eigen's factorization, which also says where L has entries.
class SparseFactor::Cholesky : public Eigen::SimplicialLDLT<SparseMatrix, Eigen::Upper, Eigen::NaturalOrdering<int>> {
 public:
  /// Row i of L has the columns on the paths from those of C's row i up the elimination tree.
  SparseRows analyse(const SparseMatrix& matrix) {
    analyzePattern(matrix);
    SparseRows lower;
    for (const int count : m_nonZerosPerCol) lower.starts.push_back(lower.starts.back() + count);
    lower.columns.resize(lower.starts.back());
    lower.values.resize(lower.columns.size());
    std::vector<int> next = lower.starts;
    std::vector<int> seen(lower.rows(), -1);
    for (int i = 0; i < matrix.cols(); ++i) {
      for (SparseMatrix::InnerIterator entry(matrix, i); entry; ++entry) {
        for (int j = entry.index(); j != i && std::exchange(seen[j], i) != i; j = m_parent[j])
          lower.columns[next[j]++] = i;
      }
    }
    return lower;
  }
};

struct SparseFactor::Symbolic {
  SparseMatrix matrix;
  Cholesky cholesky;
  int tail = 0;
  std::vector<std::ptrdiff_t> positions;  ///< of each entry of C in the inverse
};

SparseFactor::SparseFactor(const SparseRows& pattern)
    : symbolic_(std::make_shared<Symbolic>()), inverse_pivots_(pattern.rows()) {
  Symbolic& symbolic = *symbolic_;
  symbolic.matrix = upper_triangle(pattern);
  lower_ = symbolic.cholesky.analyse(symbolic.matrix);
  symbolic.tail = find_tail(lower_);
  for (int i = 0; i < static_cast<int>(size()); ++i) {
    for (int e = pattern.starts[i]; e < pattern.starts[i + 1]; ++e)
      symbolic.positions.push_back(position(i, pattern.columns[e]));
  }
}

bool SparseFactor::factor(In values) {
  Symbolic& symbolic = *symbolic_;
  is_inverted_ = false;
  if (symbolic.tail < static_cast<int>(size())) {
    factor_with_tail(values);
  } else {
    std::copy(values.begin(), values.end(), symbolic.matrix.valuePtr());
    symbolic.cholesky.factorize(symbolic.matrix);
    if (symbolic.cholesky.info() != Eigen::Success) return false;
    std::copy_n(symbolic.cholesky.matrixL().nestedExpression().valuePtr(), lower_.values.size(), lower_.values.data());
    const Eigen::VectorXd pivots = symbolic.cholesky.vectorD();
    std::transform(pivots.begin(), pivots.end(), inverse_pivots_.begin(), [](double pivot) { return 1 / pivot; });
  }
  return std::all_of(inverse_pivots_.begin(), inverse_pivots_.end(),
                     [](double inverse) { return inverse > 0 && std::isnormal(inverse); });
}

/// Calls `visit(b, entry)` for each later entry b of a column before the tail, with `inverse_`'s entry at the rows of
/// a and b.
template <class Visit>
void SparseFactor::pair_with_later(int a, int last, Visit visit) {
  const int tail = symbolic_->tail;
  const int* rows = lower_.columns.data();
  double* below = inverse_.data() + size();
  if (rows[a] >= tail) {
    double* dense = below + lower_.starts[tail] + (rows[a] - tail) * (size() - tail);
    for (int b = a + 1; b < last; ++b) visit(b, dense[rows[b] - tail]);
    return;
  }
  for (int b = a + 1, at = lower_.starts[rows[a]]; b < last; ++b) {
    while (rows[at] != rows[b]) ++at;
    visit(b, below[at]);
  }
}

// Eigen's factorization goes an entry at a time. Here the columns before the tail are taken out of it, and the dense
// kernels do the rest. The work is done in the inverse's storage.
void SparseFactor::factor_with_tail(In values) {
  const auto tail = static_cast<std::size_t>(symbolic_->tail);
  const std::size_t width = size() - tail;
  inverse_.assign(size() + lower_.starts[tail] + width * width, 0);
  for (std::size_t e = 0; e < values.size(); ++e) inverse_[symbolic_->positions[e]] = values[e];
  const double* c = inverse_.data() + size();
  for (std::size_t j = 0; j < tail; ++j) {
    inverse_pivots_[j] = 1 / inverse_[j];
    for (int a = lower_.starts[j]; a < lower_.starts[j + 1]; ++a) {
      const double l = lower_.values[a] = c[a] * inverse_pivots_[j];
      inverse_[lower_.columns[a]] -= l * c[a];
      pair_with_later(a, lower_.starts[j + 1], [c, l](int b, double& entry) { entry -= l * c[b]; });
    }
  }
  core::SymmetricFactor dense(width);
  std::copy_n(c + lower_.starts[tail], width * width, dense.matrix().begin());
  for (std::size_t k = 0; k < width; ++k) dense.matrix()[k * width + k] = inverse_[tail + k];
  dense.factor_definite();
  for (std::size_t k = 0; k < width; ++k) {
    const double* row = dense.matrix().data() + k * width;
    const double inverse = inverse_pivots_[tail + k] = 1 / row[k];
    for (int e = lower_.starts[tail + k]; e < lower_.starts[tail + k + 1]; ++e)
      lower_.values[e] = row[lower_.columns[e] - tail] * inverse;
  }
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
      double total = z[a] - inverse_[rows[a]] * l[a];
      pair_with_later(a, last, [&total, z, l, own = l[a]](int b, double entry) {
        total -= entry * l[b];
        z[b] -= entry * own;
      });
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
