#include "engine/linalg/symmetric_factor.hpp"

#include <algorithm>
#include <cmath>
#include <lacuna/math/vector.hpp>

#include "engine/linalg/matrix_product.hpp"

namespace lacuna::linalg {
namespace {

constexpr std::size_t kPanel = 48;
constexpr double kRankTolerance = 1e-10;
constexpr double kSingularTolerance = 1e-14;

// Short rows stay inline: small layouts are factored millions of times.
constexpr std::size_t kShort = 16;

inline void add_scaled(double factor, const double* x, double* y, std::size_t count) {
  if (count > kShort) return math::add_scaled(factor, {x, count}, {y, count});
#pragma GCC unroll 1
  for (std::size_t i = 0; i < count && i < kShort; ++i) y[i] += factor * x[i];
}

inline double dot(const double* x, const double* y, std::size_t count) {
  if (count > kShort) return math::dot({x, count}, {y, count});
  double total = 0;
  for (std::size_t i = 0; i < count; ++i) total += x[i] * y[i];
  return total;
}

}  // namespace

SymmetricFactor::SymmetricFactor(std::size_t size)
    : size_(size), matrix_(size * size), inverse_pivots_(size), diagonal_(size) {}

/// `inverse_pivot(k, pivot)` gives 1/pivot, 0 to skip the column, or NaN to give up.
template <class InversePivot>
bool SymmetricFactor::eliminate(InversePivot inverse_pivot) {
  const std::size_t n = size_;
  double* s = matrix_.data();
  for (std::size_t first = 0; first < n; first += kPanel) {
    const std::size_t last = std::min(n, first + kPanel);
    for (std::size_t k = first; k < last; ++k) {
      const double inverse = inverse_pivots_[k] = inverse_pivot(k, s[k * n + k]);
      if (std::isnan(inverse)) return false;
      if (inverse == 0) continue;
      for (std::size_t i = k + 1; i < last; ++i)
        add_scaled(-inverse * s[k * n + i], s + k * n + i, s + i * n + i, n - i);
    }
    if (last == n) break;
    const double* panel = s + first * n + last;
    accumulate({n - last, n - last, last - first, panel, 1, n, panel, n, 1, s + last * n + last, n,
                &inverse_pivots_[first], -1, true});
  }
  return true;
}

void SymmetricFactor::factor_revealing_rank(In norms) {
  negative_pivots_ = 0;
  eliminate([norms](std::size_t k, double pivot) {
    return norms[k] > 0 && pivot > kRankTolerance * norms[k] ? 1 / pivot : 0;
  });
}

bool SymmetricFactor::factor_like(const SymmetricFactor& pattern, std::size_t allowed_negative) {
  negative_pivots_ = 0;
  for (std::size_t k = 0; k < size_; ++k) diagonal_[k] = std::abs(matrix_[k * size_ + k]);
  return eliminate([&](std::size_t k, double pivot) {
    if (pattern.skipped(k)) return 0.0;
    negative_pivots_ += static_cast<std::size_t>(pivot < 0);
    const bool usable = std::abs(pivot) > kSingularTolerance * diagonal_[k] && std::isnormal(pivot);
    return usable && negative_pivots_ <= allowed_negative ? 1 / pivot : std::nan("");
  });
}

void SymmetricFactor::factor_definite() {
  negative_pivots_ = 0;
  eliminate([](std::size_t /*column*/, double pivot) { return pivot > 0 ? 1 / pivot : std::nan(""); });
}

void SymmetricFactor::factor_indefinite() {
  negative_pivots_ = 0;
  eliminate([](std::size_t /*column*/, double pivot) { return pivot != 0 ? 1 / pivot : std::nan(""); });
}

void SymmetricFactor::take_as_factored() {
  for (std::size_t k = 0; k < size_; ++k) inverse_pivots_[k] = 1 / matrix_[k * size_ + k];
}

std::size_t SymmetricFactor::rank() const {
  return size_ - static_cast<std::size_t>(std::count(inverse_pivots_.begin(), inverse_pivots_.end(), 0.0));
}

double SymmetricFactor::log_determinant() const {
  double total = 0;
  for (const double inverse : inverse_pivots_) total -= inverse != 0 ? std::log(std::abs(inverse)) : 0;
  return total;
}

void SymmetricFactor::solve(Out b) const {
  for (std::size_t k = 0; k < size_; ++k) {
    b[k] *= inverse_pivots_[k];
    add_scaled(-b[k], matrix_.data() + k * size_ + k + 1, b.data() + k + 1, size_ - k - 1);
  }
  complete_null_vector(b);  // back substitution is the same recurrence
}

void SymmetricFactor::complete_null_vector(Out x) const {
  for (std::size_t k = size_; k-- > 0;) {
    x[k] -= inverse_pivots_[k] * dot(matrix_.data() + k * size_ + k + 1, x.data() + k + 1, size_ - k - 1);
  }
}

// Takahashi's recurrence, Z(k, j) = (δ − Σₘ U(k, m) Z(m, j)) / D(k) over m > k, a panel of rows at a time.
std::vector<double> SymmetricFactor::inverse() const {
  const std::size_t n = size_;
  std::vector<double> result(n * n);
  double* z = result.data();
  const double* u = matrix_.data();
  for (std::size_t last = n; last > 0;) {
    const std::size_t first = last > kPanel ? last - kPanel : 0;
    if (last < n) {
      accumulate({last - first, n - last, n - last, u + first * n + last, n, 1, z + last * n + last, n, 1,
                  z + first * n + last, n});
    }
    for (std::size_t k = last; k-- > first;) {
      double* row = z + k * n;
      const double* right = u + k * n + k + 1;
      for (std::size_t m = k + 1; m < last; ++m) add_scaled(u[k * n + m], z + m * n + last, row + last, n - last);
      for (std::size_t j = k + 1; j < last; ++j) row[j] = dot(right, z + j * n + k + 1, n - k - 1);
      for (std::size_t j = k + 1; j < n; ++j) z[j * n + k] = row[j] *= -inverse_pivots_[k];
      row[k] = inverse_pivots_[k] * (1 - dot(right, row + k + 1, n - k - 1));
    }
    last = first;
  }
  return result;
}

}  // namespace lacuna::linalg
