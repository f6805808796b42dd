#include "core/solver/normal_equations.hpp"

#include <algorithm>
#include <cmath>
#include <lacuna/math/vector.hpp>
#include <random>

#include "engine/linalg/matrix_product.hpp"

namespace lacuna::core {

NormalEquations::NormalEquations(const AbsorbedMatrix& matrix)
    : matrix_(matrix),
      inverse_diagonal_(matrix.absorbed_size()),
      coupling_(matrix.row_start(matrix.absorbed_size())),
      schur_(matrix.rest_size()) {}

void NormalEquations::clear() { std::fill(schur_.matrix().begin(), schur_.matrix().end(), 0.0); }

/// Fills N, and adds Z'WZ to the upper triangle of S.
template <class Weight>
void NormalEquations::accumulate_rest(Weight weight) {
  const std::size_t q = matrix_.rest_size();
  const std::size_t rows = matrix_.rows();
  const auto& factors = matrix_.factors();
  const auto& columns = matrix_.columns();
  const Level* level = matrix_.absorbed().codes().data();
  double* s = schur_.matrix().data();
  double* n = coupling_.data();
  std::fill(coupling_.begin(), coupling_.end(), 0.0);

  for (std::size_t f = 0; f < factors.size(); ++f) {
    const Level* code = factors[f].codes().data();
    const std::size_t offset = matrix_.offset(f);
    if (matrix_.is_dense()) {
      for (std::size_t i = 0; i < rows; ++i) n[level[i] * q + offset + code[i]] += weight(i);
    } else {
      const std::uint32_t* entry = matrix_.entries(f).data();
      for (std::size_t i = 0; i < rows; ++i) n[entry[i]] += weight(i);
    }
    for (std::size_t g = f; g < factors.size(); ++g) {
      const Level* other = factors[g].codes().data();
      double* block = s + offset * q + matrix_.offset(g);
      for (std::size_t i = 0; i < rows; ++i) block[code[i] * q + other[i]] += weight(i);
    }
  }
  const std::size_t first_column = matrix_.offset(factors.size());
  for (std::size_t c = 0; c < columns.size(); ++c) {
    const double* x = columns[c].data();
    for (std::size_t i = 0; i < rows; ++i) n[matrix_.row_start(level[i] + 1) - columns.size() + c] += weight(i) * x[i];
    for (std::size_t f = 0; f < factors.size(); ++f) {
      const Level* code = factors[f].codes().data();
      double* block = s + matrix_.offset(f) * q + first_column + c;
      for (std::size_t i = 0; i < rows; ++i) block[code[i] * q] += weight(i) * x[i];
    }
    for (std::size_t e = c; e < columns.size(); ++e) {
      const double* y = columns[e].data();
      s[(first_column + c) * q + first_column + e] =
          math::pairwise_sum(rows, [&](std::size_t i) { return weight(i) * x[i] * y[i]; });
    }
  }
}

void NormalEquations::subtract_absorbed() {
  const std::size_t q = matrix_.rest_size();
  double* s = schur_.matrix().data();
  if (matrix_.is_dense()) {
    nearly_equal_ = NearlyEqualRows::find(coupling_, q);
    if (nearly_equal_) return nearly_equal_->subtract_gram(inverse_diagonal_, s);
    linalg::accumulate({q, q, matrix_.absorbed_size(), coupling_.data(), 1, q, coupling_.data(), q, 1, s, q,
                        inverse_diagonal_.data(), -1, true});
    return;
  }
  for (std::size_t level = 0; level < matrix_.absorbed_size(); ++level) {
    const Span<const Level> columns = matrix_.row_columns(level);
    const double* n = coupling_.data() + matrix_.row_start(level);
    for (std::size_t a = 0; a < columns.size(); ++a) {
      const double factor = n[a] * inverse_diagonal_[level];
      for (std::size_t b = a; b < columns.size(); ++b) s[columns[a] * q + columns[b]] -= factor * n[b];
    }
  }
}

void NormalEquations::factor_unweighted() {
  std::vector<std::uint32_t> counts(inverse_diagonal_.size());
  for (const Level level : matrix_.absorbed().codes()) ++counts[level];
  for (std::size_t j = 0; j < counts.size(); ++j) inverse_diagonal_[j] = 1.0 / counts[j];
  const std::size_t q = matrix_.rest_size();
  if (q == 0) return;
  accumulate_rest([](std::size_t) { return 1.0; });
  std::vector<double> norms(q);
  for (std::size_t k = 0; k < q; ++k) norms[k] = schur_.matrix()[k * q + k];
  subtract_absorbed();
  schur_.factor_revealing_rank(norms);
}

bool NormalEquations::form(In weights, std::size_t allowed_negative) {
  std::fill(inverse_diagonal_.begin(), inverse_diagonal_.end(), 0.0);
  matrix_.absorbed().add_totals(weights, inverse_diagonal_.data());
  negative_levels_ = 0;
  for (double& total : inverse_diagonal_) {
    negative_levels_ += static_cast<std::size_t>(total < 0);
    if (!std::isnormal(total) || negative_levels_ > allowed_negative) return false;
    total = 1 / total;
  }
  if (matrix_.rest_size() == 0) return true;
  accumulate_rest([weights](std::size_t i) { return weights[i]; });
  subtract_absorbed();
  return true;
}

bool NormalEquations::factor(In weights, const NormalEquations& unweighted, std::size_t allowed_negative) {
  clear();
  return form(weights, allowed_negative) && schur_.factor_like(unweighted.schur_, allowed_negative - negative_levels_);
}

double NormalEquations::log_determinant() const {
  double total = schur_.log_determinant();
  for (const double inverse : inverse_diagonal_) total -= std::log(std::abs(inverse));
  return total;
}

void NormalEquations::add_coupling(std::size_t level, double factor, double* rest) const {
  const double* n = coupling_.data() + matrix_.row_start(level);
  const std::size_t q = matrix_.rest_size();
  if (!matrix_.is_dense()) {
    for (const Level column : matrix_.row_columns(level)) rest[column] += factor * *n++;
  } else if (q > 16) {
    math::add_scaled(factor, {n, q}, {rest, q});
  } else {
    for (std::size_t k = 0; k < q; ++k) rest[k] += factor * n[k];
  }
}

double NormalEquations::dot_coupling(std::size_t level, const double* rest) const {
  const double* n = coupling_.data() + matrix_.row_start(level);
  const std::size_t q = matrix_.rest_size();
  double total = 0;
  if (!matrix_.is_dense()) {
    for (const Level column : matrix_.row_columns(level)) total += rest[column] * *n++;
  } else if (q > 16) {
    total = math::dot({n, q}, {rest, q});
  } else {
    for (std::size_t k = 0; k < q; ++k) total += rest[k] * n[k];
  }
  return total;
}

void NormalEquations::eliminate_levels(Out b) const {
  const std::size_t levels = matrix_.absorbed_size();
  double* rest = b.data() + levels;
  if (nearly_equal_) return nearly_equal_->subtract_rows(b.slice(0, levels), rest);
  for (std::size_t j = 0; j < levels; ++j) add_coupling(j, -b[j], rest);
}

void NormalEquations::restore_levels(Out b) const {
  const std::size_t levels = matrix_.absorbed_size();
  const double* rest = b.data() + levels;
  if (nearly_equal_) return nearly_equal_->subtract_products(inverse_diagonal_, rest, b.data());
  for (std::size_t j = 0; j < levels; ++j) b[j] -= inverse_diagonal_[j] * dot_coupling(j, rest);
}

void NormalEquations::solve(Out b) const {
  solve(b, [this](Out rest) { schur_.solve(rest); });
}

std::vector<double> NormalEquations::null_vector(std::uint64_t seed) const {
  const std::size_t levels = matrix_.absorbed_size();
  std::vector<double> beta(matrix_.size());
  const Out rest(beta.data() + levels, matrix_.rest_size());
  // Knuth's 64-bit generator
  std::linear_congruential_engine<std::uint64_t, 6364136223846793005ULL, 1442695040888963407ULL, 0> random(seed);
  for (std::size_t k = 0; k < rest.size(); ++k) {
    if (schur_.skipped(k)) rest[k] = 1 + static_cast<double>(random() >> 11U) * 0x1p-53;
  }
  schur_.complete_null_vector(rest);
  restore_levels(beta);
  return beta;
}

}  // namespace lacuna::core
