#pragma once

#include <lacuna/engine/values.hpp>
#include <lacuna/estimator.hpp>
#include <optional>

#include "core/solver/inverse_form.hpp"
#include "core/solver/linear_model.hpp"

namespace lacuna::engine {

struct Spread {
  double variance = kNull, df = kNull;
};

struct JointTest {
  std::size_t df = 0;
  double df_error = kNull, f = kNull, p = kNull;
};

/// The covariance V of a fit's expected-response coefficients, β + σE[e].
class Uncertainty {
 public:
  virtual ~Uncertainty() = default;

  /// a'Vb.
  virtual double covariance(const core::Functional& a, const core::Functional& b) = 0;
  /// Vc.
  virtual std::vector<double> times(const core::Functional& c) = 0;
  /// A hint that many calls follow, so that work in advance pays.
  virtual void expect_many() {}

  double variance(const core::Functional& c) { return covariance(c, c); }
  virtual Spread spread(const core::Functional& c) { return {variance(c), error_df}; }
  /// Of `shared` plus each of `own`.
  virtual std::vector<Spread> spreads(const core::Functional& shared, Span<const core::Functional> own);
  /// Wald's test that all the constraints are 0 at the fit's `beta`. They may be redundant.
  virtual JointTest test(const std::vector<core::Functional>& constraints, In beta);

  /// Where every estimate has the same df.
  double error_df = kNull;
};

/// From an estimator's `CovarianceParts`.
class StructuredUncertainty final : public Uncertainty {
 public:
  explicit StructuredUncertainty(const core::LinearModel& model);

  /// The parts at their starting values, for the estimator to fill.
  CovarianceParts& reset();
  /// Whether the estimator left the arrays in place, and every number finite.
  bool is_sound() const;
  /// Returns false if X'WX is not positive definite.
  bool update(double error_mean);

  double covariance(const core::Functional& a, const core::Functional& b) override;
  std::vector<double> times(const core::Functional& c) override;
  void expect_many() override;

 private:
  const core::LinearModel& model_;
  CovarianceParts parts_;
  std::vector<double> weights_, slope_, solved_;
  std::optional<core::NormalEquations> weighted_;
  const core::NormalEquations* equations_ = nullptr;
  std::optional<core::InverseForm> inverse_;
};

}  // namespace lacuna::engine
