// Allows for θ being estimated. With U = V⁻¹XΦL' and W the covariance of θ:
//   LΦ_A L' = LΦL' + 2ΣWᵢⱼ(VᵢU)'P(VⱼU)      Mᵢ = (LΦL')⁻¹U'VᵢU      A₁ = ΣWᵢⱼ trMᵢ trMⱼ      A₂ = ΣWᵢⱼ trMᵢMⱼ
#pragma once

#include <functional>
#include <map>

#include "engine/fitting/fit.hpp"
#include "engine/fitting/mixed/inverse_entries.hpp"
#include "engine/fitting/mixed/reml.hpp"
#include "engine/fitting/mixed/scaled_test.hpp"

namespace lacuna::engine {

class SmallSample final : public Uncertainty {
 public:
  SmallSample(VarianceModel& model, Reml& reml, DfMethod asked) : model_(model), reml_(reml), asked_(asked) {}

  /// At the estimates, for a response that was divided by `unit`. Returns false if the data cannot tell the
  /// parameters apart. `along_sigma` is empty, or a further error in β, independent of the rest.
  bool update(double unit, std::vector<double> along_sigma = {});
  DfRule rule() const { return rule_; }
  bool is_large() const { return !is_affordable_; }
  const Block& information() const { return information_; }
  /// W.
  const Block& parameter_covariance() const { return covariance_; }

  double covariance(const core::Functional& a, const core::Functional& b) override;
  std::vector<double> times(const core::Functional& c) override;
  void expect_many() override;
  Spread spread(const core::Functional& c) override;
  std::vector<Spread> spreads(const core::Functional& shared, Span<const core::Functional> own) override;
  JointTest test(const std::vector<core::Functional>& constraints, In beta) override;

  /// `wald` is set to the statistic with Φ, not scaled.
  TermOutcome test(const TermHypothesis& hypothesis, double& wald);
  /// LΦL', then its derivative by each parameter.
  std::vector<Block> covariance_and_derivatives(const std::vector<core::Functional>& functionals);

  /// Calls `visit(i, step)` with the model set a small step along each parameter in turn, and then restores it.
  void visit_nearby(const std::function<void(std::size_t, double)>& visit);
  /// Satterthwaite's df for a variance with this gradient.
  double df_of(double variance, In gradient) const;

 private:
  /// The most entries of a block with a row for each plot.
  static constexpr double kMostEntries = 3e7;

  void choose_rule();
  /// ΣWᵢⱼ(VᵢU)'P(VⱼU), twice.
  Block adjustment(const Block& u);
  std::vector<Block> whitened_derivatives(const Restriction& restriction);
  Block adjusted_variance(const Restriction& restriction);
  TermOutcome test_exactly(Restriction& restriction, double& wald);
  TermOutcome test_by_probes(const TermHypothesis& hypothesis, double& wald);
  core::Functional in_columns(const core::Functional& c) const;
  InverseEntries& entries();
  double from_sigma(const core::Functional& c) const { return along_sigma_.empty() ? 0 : c(along_sigma_); }
  /// From the rows' weights of one estimate.
  double df_by_rows(double variance, const Block& u);

  VarianceModel& model_;
  Reml& reml_;
  DfMethod asked_;
  DfRule rule_ = DfRule::kenward_roger;
  bool is_chosen_ = false, is_affordable_ = true;
  double unit_ = 1;
  std::vector<double> along_sigma_, gradient_;
  Block information_, covariance_, root_;
  /// After `expect_many`: Φ, Φ_A and Φ's derivative by each parameter, by the fixed model's coefficients.
  Block plain_, adjusted_;
  std::vector<Block> slopes_;
  std::optional<InverseEntries> entries_;
  std::vector<std::pair<double, InverseEntries>> nearby_;
  std::map<const TermHypothesis*, Restriction> restrictions_;
  Block u_, moved_, projected_;
};

}  // namespace lacuna::engine
