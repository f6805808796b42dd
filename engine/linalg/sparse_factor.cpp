#include "engine/linalg/sparse_factor.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/linalg/symmetric_factor.hpp"

namespace lacuna::linalg {
namespace {

/// Row i of L has the columns on the paths from those of C's row i up the elimination tree (Liu 1990).
SparseRows pattern_of_factor(const SparseRows& pattern) {
  const auto size = static_cast<int>(pattern.rows());
  return sort_into_rows(size, [&](auto add) {
    std::vector<int> parents(size, -1);
    std::vector<int> seen(size, -1);
    for (int i = 0; i < size; ++i) {
      for (int e = pattern.starts[i]; e < pattern.starts[i + 1]; ++e) {
        for (int j = pattern.columns[e]; j != i && std::exchange(seen[j], i) != i; j = parents[j]) {
          if (parents[j] < 0) parents[j] = i;
          add(j, i, 0);
        }
      }
    }
  });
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
      if (degrees[pattern.columns[e]] <= most) rest.add(positions[pattern.columns[e]], 1);
    }
    rest.end_row();
  }
  const auto count = static_cast<Index>(kept.size());
  const Eigen::SparseMatrix<double> matrix = Eigen::Map<const Eigen::SparseMatrix<double>>(
      count, count, rest.starts.back(), rest.starts.data(), rest.columns.data(), rest.values.data());
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> by_position;
  if (!kept.empty()) Eigen::AMDOrdering<int>()(matrix.selfadjointView<Eigen::Upper>(), by_position);
  for (int k = 0; k < by_position.size(); ++k) positions[kept[by_position.indices()[k]]] = k;
  return positions;
}

SparseFactor::SparseFactor(const SparseRows& pattern)
    : lower_(pattern_of_factor(pattern)), tail_(find_tail(lower_)), inverse_pivots_(pattern.rows()) {
  std::vector<std::ptrdiff_t> positions;
  for (int i = 0; i < static_cast<int>(size()); ++i) {
    for (int e = pattern.starts[i]; e < pattern.starts[i + 1]; ++e)
      positions.push_back(position(i, pattern.columns[e]));
  }
  positions_ = std::make_shared<const std::vector<std::ptrdiff_t>>(std::move(positions));
}

/// Calls `visit(b, entry)` for each later entry b of a column before the tail, with `inverse_`'s entry at the rows of
/// a and b.
template <class Visit>
void SparseFactor::pair_with_later(int a, int last, Visit visit) const {
  const int tail = tail_;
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

// The columns before the tail are taken out one at a time, and the dense kernel does the rest. The work is done in the
// inverse's storage.
bool SparseFactor::factor(In values, std::size_t negative) {
  const auto tail = static_cast<std::size_t>(tail_);
  is_inverted_ = false;
  inverse_columns_.clear();
  inverse_.assign(size() + lower_.starts[tail] + (size() - tail) * (size() - tail), 0);
  for (std::size_t e = 0; e < values.size(); ++e) inverse_[(*positions_)[e]] = values[e];
  const double* c = inverse_.data() + size();
  for (std::size_t j = 0; j < tail; ++j) {
    inverse_pivots_[j] = 1 / inverse_[j];
    for (int a = lower_.starts[j]; a < lower_.starts[j + 1]; ++a) {
      const double l = lower_.values[a] = c[a] * inverse_pivots_[j];
      inverse_[lower_.columns[a]] -= l * c[a];
      pair_with_later(a, lower_.starts[j + 1], [c, l](int b, double& entry) { entry -= l * c[b]; });
    }
  }
  if (tail < size()) factor_tail(negative == 0);
  return std::ranges::all_of(inverse_pivots_, [](double inverse) { return std::isnormal(inverse); }) &&
         static_cast<std::size_t>(std::ranges::count_if(inverse_pivots_, [](double inverse) { return inverse < 0; })) ==
             negative;
}

void SparseFactor::factor_tail(bool is_definite) {
  const auto tail = static_cast<std::size_t>(tail_);
  const std::size_t width = size() - tail;
  SymmetricFactor dense(width);
  std::copy_n(inverse_.data() + size() + lower_.starts[tail], width * width, dense.matrix().begin());
  for (std::size_t k = 0; k < width; ++k) dense.matrix()[k * width + k] = inverse_[tail + k];
  is_definite ? dense.factor_definite() : dense.factor_indefinite();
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
    product *= std::abs(inverse);
    if (product < 1e-100 || product > 1e100) total -= std::log(std::exchange(product, 1));
  }
  return total - std::log(product);
}

Matrix SparseFactor::solve(Matrix b) const {
  scatter(lower_, b.data(), b.data(), b.cols(), -1);
  for (Index j = 0; j < b.rows(); ++j) {
    for (Index k = 0; k < b.cols(); ++k) b(j, k) *= inverse_pivots_[j];
  }
  gather(lower_, b.data(), b.data(), b.cols(), -1);
  return b;
}

std::ptrdiff_t SparseFactor::position(int i, int j) const {
  if (i == j) return i;
  const auto count = static_cast<std::ptrdiff_t>(size());
  const int tail = tail_;
  if (j >= tail) return count + lower_.starts[tail] + (j - tail) * (count - tail) + (i - tail);
  const auto last = lower_.columns.begin() + lower_.starts[j + 1];
  const auto found = std::lower_bound(lower_.columns.begin() + lower_.starts[j], last, i);
  return found != last && *found == i ? count + (found - lower_.columns.begin()) : -1;
}

void SparseFactor::invert_tail() const {
  const auto tail = static_cast<std::size_t>(tail_);
  const std::size_t width = size() - tail;
  inverse_.resize(size() + lower_.starts[tail]);
  if (width == 0) return;
  SymmetricFactor dense(width);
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

// The recurrence of Takahashi, Fagan and Chin (1973): Z(i, j) = −Σₖ Z(i, k) L(k, j) over the rows k of column j, whose
// entries of Z are all known.
void SparseFactor::invert() const {
  if (std::exchange(is_inverted_, true)) return;
  invert_tail();
  const int tail = tail_;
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

std::vector<double> SparseFactor::inverse_on_pattern() const {
  invert();
  std::vector<double> values(positions_->size());
  for (std::size_t e = 0; e < values.size(); ++e) values[e] = inverse_[(*positions_)[e]];
  return values;
}

double SparseFactor::inverse_entry(std::size_t i, std::size_t j) const {
  constexpr std::size_t kMostKept = 4'000'000;
  invert();
  if (i < j) std::swap(i, j);
  if (const std::ptrdiff_t at = position(static_cast<int>(i), static_cast<int>(j)); at >= 0) return inverse_[at];
  if (inverse_columns_.size() * size() > kMostKept) inverse_columns_.clear();
  Matrix& column = inverse_columns_[j];
  if (column.size() == 0) column = solve(Eigen::VectorXd::Unit(size(), j));
  return column(i, 0);
}

}  // namespace lacuna::linalg
