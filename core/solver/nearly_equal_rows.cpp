#include "core/solver/nearly_equal_rows.hpp"

#include <algorithm>
#include <lacuna/math/vector.hpp>

namespace lacuna::core {
namespace {

/// Boyer and Moore's vote, among some of the rows.
std::vector<double> majority_row(In matrix, std::size_t columns) {
  const std::size_t rows = matrix.size() / columns;
  std::vector<double> values(columns);
  std::vector<int> leads(columns);
  for (std::size_t row = 0; row < rows; row += rows / 31 + 1) {
    for (std::size_t k = 0; k < columns; ++k) {
      if (leads[k] == 0) values[k] = matrix[row * columns + k];
      leads[k] += values[k] == matrix[row * columns + k] ? 1 : -1;
    }
  }
  return values;
}

}  // namespace

std::optional<NearlyEqualRows> NearlyEqualRows::find(In matrix, std::size_t columns) {
  constexpr std::size_t kLeastColumns = 48;
  constexpr std::size_t kSparsity = 5;  // an entry of E costs about as much as five of the dense kernel
  constexpr std::size_t kRowsOfGrace = 32;
  if (columns < kLeastColumns) return std::nullopt;
  NearlyEqualRows found;
  found.common_ = majority_row(matrix, columns);
  for (std::size_t start = 0; start < matrix.size(); start += columns) {
    for (std::size_t k = 0; k < columns; ++k) {
      if (matrix[start + k] != found.common_[k]) found.entries_.push_back({k, matrix[start + k] - found.common_[k]});
    }
    if (kSparsity * found.entries_.size() > std::min(matrix.size(), start + kRowsOfGrace * columns))
      return std::nullopt;
    found.starts_.push_back(found.entries_.size());
  }
  return found;
}

// With t = Σ scale and g = E'·scale, N'·diag(scale)·N = (tr + g)r' + rg' + E'·diag(scale)·E.
void NearlyEqualRows::subtract_gram(In scale, double* s) const {
  const std::size_t q = common_.size();
  std::vector<double> g(q);
  for (std::size_t row = 0; row < scale.size(); ++row) {
    const Span<const Entry> entries = departures(row);
    for (std::size_t a = 0; a < entries.size(); ++a) {
      const double scaled = scale[row] * entries[a].value;
      g[entries[a].column] += scaled;
      for (std::size_t b = a; b < entries.size(); ++b)
        s[entries[a].column * q + entries[b].column] -= scaled * entries[b].value;
    }
  }
  const double total = math::sum(scale);
  for (std::size_t i = 0; i < q; ++i) {
    for (std::size_t j = i; j < q; ++j) s[i * q + j] -= (total * common_[i] + g[i]) * common_[j] + common_[i] * g[j];
  }
}

void NearlyEqualRows::subtract_rows(In weights, double* y) const {
  math::add_scaled(-math::sum(weights), common_, {y, common_.size()});
  for (std::size_t row = 0; row < weights.size(); ++row) {
    for (const Entry& entry : departures(row)) y[entry.column] -= weights[row] * entry.value;
  }
}

void NearlyEqualRows::subtract_products(In scale, const double* x, double* y) const {
  const double shared = math::dot(common_, {x, common_.size()});
  for (std::size_t row = 0; row < scale.size(); ++row) {
    double own = 0;
    for (const Entry& entry : departures(row)) own += entry.value * x[entry.column];
    y[row] -= scale[row] * (shared + own);
  }
}

void NearlyEqualRows::multiply(const double* b, double* product) const {
  const std::size_t q = common_.size();
  std::vector<double> shared(q);
  for (std::size_t k = 0; k < q; ++k) math::add_scaled(common_[k], {b + k * q, q}, shared);
  for (std::size_t row = 0; row + 1 < starts_.size(); ++row) {
    const Out to(product + row * q, q);
    math::add_scaled(1, shared, to);
    for (const Entry& entry : departures(row)) math::add_scaled(entry.value, {b + entry.column * q, q}, to);
  }
}

}  // namespace lacuna::core
