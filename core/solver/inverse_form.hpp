#pragma once

#include <vector>

#include "core/solver/normal_equations.hpp"
#include "core/solver/terms.hpp"

namespace lacuna::core {

/// a'(X'WX)⁻¹b for many sparse a and b, from the factored blocks. With mⱼ = N(j, ·)/Dⱼ, the inverse has the entries
/// δ/Dⱼ + mⱼS⁻¹mₖ' between absorbed levels, −mⱼS⁻¹ between a level and the rest, and S⁻¹ within the rest.
class InverseForm {
 public:
  /// The equations must be factored, and must outlive this.
  explicit InverseForm(const NormalEquations& equations);

  double operator()(const Functional& a, const Functional& b) const;

 private:
  double entry(std::size_t i, std::size_t j) const;
  double between_levels(std::size_t i, std::size_t j) const;
  double level_by_rest(std::size_t level, std::size_t column) const;

  const NormalEquations& equations_;
  std::size_t levels_, rest_;
  std::vector<double> schur_inverse_;
  std::vector<double> coupled_inverse_;  ///< NS⁻¹, kept when N is dense
  std::vector<double> level_variances_;
};

}  // namespace lacuna::core
