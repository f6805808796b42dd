#pragma once

#include <lacuna/views.hpp>
#include <vector>

#include "core/solver/indicators.hpp"

namespace lacuna::core {

/// X = [A Z]. A holds the indicators of the absorbed factor, so A'WA is diagonal. Z holds the other factors'
/// indicators, then the numeric columns. Every level has a row.
class AbsorbedMatrix {
 public:
  AbsorbedMatrix(Indicators absorbed, std::vector<Indicators> factors, std::vector<std::vector<double>> columns);

  std::size_t rows() const { return absorbed_.codes().size(); }
  std::size_t absorbed_size() const { return absorbed_.levels(); }
  std::size_t rest_size() const { return rest_size_; }
  std::size_t size() const { return absorbed_size() + rest_size_; }

  const Indicators& absorbed() const { return absorbed_; }
  const std::vector<Indicators>& factors() const { return factors_; }
  const std::vector<std::vector<double>>& columns() const { return columns_; }
  /// Where a factor starts within Z. The numeric columns start at `offset(factors().size())`.
  std::size_t offset(std::size_t factor) const { return offsets_[factor]; }

  void predict(In beta, Out fitted) const;
  void cross(In v, Out result) const;

  // The pattern of N = A'WZ. It is stored whole if it is fairly full, and otherwise by sparse rows.
  bool is_dense() const { return row_starts_.empty(); }
  std::size_t row_start(std::size_t level) const { return is_dense() ? level * rest_size_ : row_starts_[level]; }
  /// The ascending columns of a sparse row.
  Span<const Level> row_columns(std::size_t level) const {
    return {entry_columns_.data() + row_starts_[level], row_starts_[level + 1] - row_starts_[level]};
  }
  /// For each row of a sparse pattern, the entry of N that it adds to through `factor`.
  Span<const std::uint32_t> entries(std::size_t factor) const { return entries_[factor]; }

 private:
  void build_sparse_pattern();

  Indicators absorbed_;
  std::vector<Indicators> factors_;
  std::vector<std::vector<double>> columns_;
  std::vector<std::size_t> offsets_;
  std::size_t rest_size_ = 0;
  std::vector<std::size_t> row_starts_;
  std::vector<Level> entry_columns_;
  std::vector<std::vector<std::uint32_t>> entries_;
};

}  // namespace lacuna::core
