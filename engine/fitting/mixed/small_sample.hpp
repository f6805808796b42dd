// Allows for θ being estimated, after Kenward and Roger (1997) or Satterthwaite (1946).
// With U = V⁻¹XΦL' and W the covariance of θ:
//   LΦ_A L' = LΦL' + 2ΣWᵢⱼ(VᵢU)'P(VⱼU)      Mᵢ = (LΦL')⁻¹U'VᵢU      A₁ = ΣWᵢⱼ trMᵢ trMⱼ      A₂ = ΣWᵢⱼ trMᵢMⱼ
#pragma once

#include <functional>

#include "engine/fitting/fit.hpp"
#include "engine/fitting/mixed/restricted_likelihood.hpp"
#include "engine/fitting/mixed/scaled_test.hpp"

namespace lacuna::engine {

/// It depends on the layout alone.
struct SmallSamplePlan {
  SmallSamplePlan(const MixedModel& model, DfMethod asked);

  DfRule rule;
  bool is_large;  ///< the exact forms would take too long
};

class SmallSample final : public Uncertainty {
 public:
  /// At the estimates, for a response that was divided by `unit`. `along_sigma` is empty, or a further error in β,
  /// independent of the rest. The likelihood must outlive this, and stay where it is.
  SmallSample(const RestrictedLikelihood& likelihood, SmallSamplePlan plan, double unit,
              std::vector<double> along_sigma);

  /// Whether the data tell the parameters apart.
  bool is_identified() const { return is_identified_; }
  const Matrix& information() const { return information_; }
  /// W.
  const Matrix& parameter_covariance() const { return covariance_; }

  double covariance(const core::Functional& a, const core::Functional& b) const override;
  std::vector<double> times(const core::Functional& c) const override;
  const SmallSample& tabulated() const override;
  Spread spread(const core::Functional& c) const override;
  std::vector<Spread> spreads(const core::Functional& shared, Span<const core::Functional> own) const override;
  JointTest test(const std::vector<core::Functional>& constraints, In beta) const override;
  std::size_t parameters() const override { return likelihood_.theta().size(); }
  DfIngredients df_ingredients(const std::vector<core::Functional>& functionals) const override;
  /// `wald` is set to the statistic with Φ, not scaled.
  TermOutcome test(const TermHypothesis& hypothesis, double& wald) const;

  /// Calls `visit(i, step, equations)` with the equations a small step along each parameter in turn.
  void visit_nearby(const std::function<void(std::size_t, double, const MixedEquations&)>& visit) const;
  /// Satterthwaite's df for a variance with this gradient.
  double df_of(double variance, In gradient) const;

 private:
  /// Φ, Φ_A and Φ's derivative by each parameter, by the fixed model's coefficients.
  struct Tables {
    Matrix plain, adjusted;
    std::vector<Matrix> slopes;
  };
  using NearbyFactors = std::vector<std::pair<double, linalg::SparseFactor>>;

  const MixedEquations& equations() const { return likelihood_.equations(); }
  const MixedModel& model() const { return equations().model(); }
  const Variance& variance_at() const { return likelihood_.variance(); }
  bool is_adjusted() const { return plan_.rule == DfRule::kenward_roger; }
  /// U as effects, from C⁻¹L'.
  Matrix weights_of(const Matrix& directions) const {
    return variance_at().to_effects(equations().row_weights_of(directions));
  }
  /// ΣWᵢⱼ(VᵢU)'P(VⱼU), twice.
  Matrix adjustment(const Matrix& u) const;
  double from_sigma(const core::Functional& c) const { return along_sigma_.empty() ? 0 : c(along_sigma_); }
  std::vector<Spread> spreads_by_differences(const core::Functional& shared, Span<const core::Functional> own) const;

  std::vector<Matrix> whitened_derivatives(const Restriction& restriction) const;
  Matrix adjusted_variance(const Restriction& restriction) const;
  TermOutcome test_exactly(const SparseRows& constraints, double& wald) const;
  TermOutcome test_by_probes(const TermHypothesis& hypothesis, double& wald) const;

  const RestrictedLikelihood& likelihood_;
  SmallSamplePlan plan_;
  double unit_;
  std::vector<double> along_sigma_;
  Matrix information_, covariance_, root_;
  bool is_identified_;
  std::shared_ptr<const Tables> tables_;  ///< null but in what `tabulated` gives
  // On first use.
  mutable std::shared_ptr<const SmallSample> tabulated_;
  mutable NearbyFactors nearby_;
};

}  // namespace lacuna::engine
