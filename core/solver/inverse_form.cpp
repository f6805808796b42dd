#include "core/solver/inverse_form.hpp"

#include "engine/linalg/matrix_product.hpp"

namespace lacuna::core {

InverseForm::InverseForm(const NormalEquations& equations)
    : equations_(equations),
      levels_(equations.matrix().absorbed_size()),
      rest_(equations.matrix().rest_size()),
      schur_inverse_(equations.schur().inverse()),
      level_variances_(levels_) {
  if (equations.matrix().is_dense() && rest_ > 0) {
    coupled_inverse_.resize(levels_ * rest_);
    if (const auto& rows = equations.nearly_equal_coupling()) {
      rows->multiply(schur_inverse_.data(), coupled_inverse_.data());
    } else {
      linalg::accumulate({levels_, rest_, rest_, equations.coupling().data(), rest_, 1, schur_inverse_.data(), rest_, 1,
                          coupled_inverse_.data(), rest_});
    }
  }
  for (std::size_t j = 0; j < levels_; ++j)
    level_variances_[j] = equations.inverse_diagonal()[j] + between_levels(j, j);
}

/// (NS⁻¹)(level, column).
double InverseForm::level_by_rest(std::size_t level, std::size_t column) const {
  if (!coupled_inverse_.empty()) return coupled_inverse_[level * rest_ + column];
  return equations_.dot_coupling(level, schur_inverse_.data() + column * rest_);
}

/// mᵢS⁻¹mⱼ'.
double InverseForm::between_levels(std::size_t i, std::size_t j) const {
  const AbsorbedMatrix& matrix = equations_.matrix();
  double total = 0;
  if (matrix.is_dense()) {
    total = equations_.dot_coupling(i, coupled_inverse_.data() + j * rest_);
  } else {
    const double* n = equations_.coupling().data() + matrix.row_start(i);
    for (const Level column : matrix.row_columns(i)) total += *n++ * level_by_rest(j, column);
  }
  return total * equations_.inverse_diagonal()[i] * equations_.inverse_diagonal()[j];
}

double InverseForm::entry(std::size_t i, std::size_t j) const {
  if (i > j) std::swap(i, j);
  if (i >= levels_) return schur_inverse_[(i - levels_) * rest_ + (j - levels_)];
  if (j >= levels_) return -equations_.inverse_diagonal()[i] * level_by_rest(i, j - levels_);
  return i == j ? level_variances_[i] : between_levels(i, j);
}

double InverseForm::operator()(const Functional& a, const Functional& b) const {
  constexpr std::size_t kFewEntries = 64;
  if (a.entries.size() * b.entries.size() > kFewEntries + levels_) {  // one solve is then the cheaper way
    std::vector<double> solved(levels_ + rest_);
    b.add_to(solved);
    equations_.solve(solved);
    return a(solved);
  }
  double total = 0;
  for (const Functional::Entry& left : a.entries) {
    for (const Functional::Entry& right : b.entries) {
      total += left.weight * right.weight * entry(left.coefficient, right.coefficient);
    }
  }
  return total;
}

}  // namespace lacuna::core
