#include "core/solver/sparse_schur.hpp"

#include <algorithm>
#include <array>
#include <lacuna/math/vector.hpp>
#include <utility>

#include "core/laws/philox_stream.hpp"

namespace lacuna::core {

std::size_t SparseSchur::affordable_steps(const AbsorbedMatrix& matrix) {
  if (matrix.is_dense()) return 0;
  const std::size_t q = matrix.rest_size();
  std::size_t entries = 4 * q;
  for (std::size_t level = 0; level < matrix.absorbed_size(); ++level)
    entries += matrix.row_columns(level).size() * (matrix.row_columns(level).size() - 1);
  return static_cast<std::size_t>(std::uint64_t{q} * q * q / (std::uint64_t{120} * entries + 1));
}

// Two columns meet in S exactly where some absorbed level has both.
SparseSchur::SparseSchur(const NormalEquations& unweighted)
    : pattern_(unweighted.schur()), steps_(affordable_steps(unweighted.matrix())) {
  const AbsorbedMatrix& matrix = unweighted.matrix();
  std::vector<std::vector<Level>> rows(matrix.rest_size());
  for (std::size_t level = 0; level < matrix.absorbed_size(); ++level) {
    const Span<const Level> columns = matrix.row_columns(level);
    for (const Level column : columns) rows[column].insert(rows[column].end(), columns.begin(), columns.end());
  }
  for (std::vector<Level>& row : rows) {
    std::sort(row.begin(), row.end());
    columns_.insert(columns_.end(), row.begin(), std::unique(row.begin(), row.end()));
    starts_.push_back(columns_.size());
  }
  values_.resize(columns_.size());
  for (auto* values : {&inverse_diagonal_, &solution_, &residual_, &scaled_, &direction_, &product_, &mixture_})
    values->resize(rows.size());
  PhiloxStream(0, Purpose::integration).uniform(mixture_);
  for (double& value : mixture_) value -= 0.4;
}

bool SparseSchur::take(Out dense) {
  const std::size_t q = inverse_diagonal_.size();
  bool is_positive = true;
  for (std::size_t i = 0; i < q; ++i) {
    // The rows before this one have left their entries here, as mirror images.
    for (std::size_t e = starts_[i]; e < starts_[i + 1]; ++e) {
      const auto j = static_cast<std::size_t>(columns_[e]);
      values_[e] = std::exchange(dense[i * q + j], 0);
      if (j > i) dense[j * q + i] = values_[e];
      if (j != i) continue;
      inverse_diagonal_[i] = pattern_.skipped(i) ? 0 : 1 / values_[e];
      is_positive = is_positive && (pattern_.skipped(i) || values_[e] > 0);
    }
  }
  return is_positive;
}

void SparseSchur::multiply(In v, Out result) const {
  for (std::size_t i = 0; i < result.size(); ++i) {
    std::array<double, 4> totals{};
    std::size_t e = starts_[i];
    for (; e + totals.size() <= starts_[i + 1]; e += totals.size()) {
      for (std::size_t k = 0; k < totals.size(); ++k) totals[k] += values_[e + k] * v[columns_[e + k]];
    }
    for (; e < starts_[i + 1]; ++e) totals[0] += values_[e] * v[columns_[e]];
    result[i] = (totals[0] + totals[1]) + (totals[2] + totals[3]);
  }
}

// Preconditioned by the diagonal, whose zeros keep the skipped columns out of every direction.
SparseSchur::Outcome SparseSchur::iterate(In b, double tolerance) {
  std::fill(solution_.begin(), solution_.end(), 0.0);
  std::copy(b.begin(), b.end(), residual_.begin());
  math::multiply(inverse_diagonal_, residual_, direction_);
  double size = math::dot(residual_, direction_);
  const double goal = tolerance * tolerance * size;
  for (std::size_t step = 0; !(size <= goal); ++step) {
    if (step == steps_) return Outcome::too_slow;
    multiply(direction_, product_);
    const double curvature = math::dot(direction_, product_);
    if (!(curvature > 0)) return Outcome::not_definite;
    math::add_scaled(size / curvature, direction_, solution_);
    math::add_scaled(-size / curvature, product_, residual_);
    math::multiply(inverse_diagonal_, residual_, scaled_);
    const double before = std::exchange(size, math::dot(residual_, scaled_));
    math::add_scaled(size / before, direction_, scaled_);
    direction_.swap(scaled_);
  }
  return Outcome::solved;
}

SparseSchur::Outcome SparseSchur::solve(Out b) {
  const Outcome outcome = iterate(b, 1e-13);
  if (outcome == Outcome::solved) std::copy(solution_.begin(), solution_.end(), b.begin());
  return outcome;
}

SparseSchur::Outcome SparseSchur::probe() { return iterate(mixture_, 1e-8); }

}  // namespace lacuna::core
