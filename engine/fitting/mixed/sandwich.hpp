// The bias-reduced empirical covariance over independent units, CR2, with its df (Bell and McCaffrey 2002). It holds
// whatever the true covariance within a unit. With whitened rows Xᵢ and residuals eᵢ, and Aᵢ = (I − XᵢΦXᵢ')^-½, it is
// Φ(ΣXᵢ'Aᵢeᵢeᵢ'AᵢXᵢ)Φ.
#pragma once

#include "engine/fitting/mixed/restricted_likelihood.hpp"
#include "engine/fitting/uncertainty.hpp"

namespace lacuna::engine {

class Sandwich final : public Uncertainty {
 public:
  /// At the estimates, for a response that was divided by `unit`.
  Sandwich(const RestrictedLikelihood& likelihood, const Grouping& units, double unit);

  double covariance(const core::Functional& a, const core::Functional& b) const override;
  std::vector<double> times(const core::Functional& c) const override;
  Spread spread(const core::Functional& c) const override { return {variance(c), df_along(direction_of(c))}; }
  std::vector<Spread> spreads(const core::Functional& shared, Span<const core::Functional> own) const override;
  JointTest test(const std::vector<core::Functional>& constraints, In beta) const override;

 private:
  /// With Φ = U'U: XᵢU', and AᵢXᵢU'.
  struct UnitRows {
    Matrix plain, adjusted;
  };

  /// Uc.
  Matrix direction_of(const core::Functional& c) const;
  double df_along(const Matrix& direction) const;

  Matrix root_, covariance_;
  std::vector<UnitRows> units_;
};

}  // namespace lacuna::engine
