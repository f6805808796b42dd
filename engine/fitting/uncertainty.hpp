#pragma once

#include <lacuna/engine/values.hpp>
#include <lacuna/estimator.hpp>
#include <memory>
#include <optional>

#include "core/solver/linear_model.hpp"
#include "engine/linalg/matrix.hpp"

namespace lacuna::engine {

using linalg::Matrix;

enum class DfRule { kenward_roger, satterthwaite, welch, sandwich };

struct Spread {
  double variance = kNull, df = kNull;
};

struct JointTest {
  std::size_t df = 0;
  double df_error = kNull, f = kNull, p = kNull;
};

/// A contrast k of some estimates has 2(k'Vk)²/g'Wg df, with gᵢ = k'Dᵢk.
struct DfIngredients {
  Matrix covariance, parameter_covariance;  ///< V and W
  std::vector<Matrix> derivatives;          ///< the Dᵢ
};

/// The covariance V of a fit's expected-response coefficients, β + σE[e].
class Uncertainty {
 public:
  virtual ~Uncertainty() = default;

  /// a'Vb.
  virtual double covariance(const core::Functional& a, const core::Functional& b) const = 0;
  /// Vc.
  virtual std::vector<double> times(const core::Functional& c) const = 0;
  /// The same covariance, with work done in advance for many questions. It lives as long as this one.
  virtual const Uncertainty& tabulated() const { return *this; }

  double variance(const core::Functional& c) const { return covariance(c, c); }
  Matrix covariances(const std::vector<core::Functional>& functionals) const;
  virtual Spread spread(const core::Functional& c) const { return {variance(c), error_df}; }
  /// Of `shared` plus each of `own`.
  virtual std::vector<Spread> spreads(const core::Functional& shared, Span<const core::Functional> own) const;
  /// Wald's test that all the constraints are 0 at the fit's `beta`. They may be redundant.
  virtual JointTest test(const std::vector<core::Functional>& constraints, In beta) const;

  /// The variance parameters that the df depend on. With none, every estimate has `error_df`.
  virtual std::size_t parameters() const { return 0; }
  virtual DfIngredients df_ingredients(const std::vector<core::Functional>& /*functionals*/) const { return {}; }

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

  double covariance(const core::Functional& a, const core::Functional& b) const override;
  std::vector<double> times(const core::Functional& c) const override;
  const Uncertainty& tabulated() const override;

 private:
  class Tabulated;

  double from_sigma(const core::Functional& a, const core::Functional& b) const {
    return parts_.sigma_variance * a(slope_) * b(slope_);
  }

  const core::LinearModel& model_;
  CovarianceParts parts_;
  std::vector<double> weights_, slope_;
  std::optional<core::NormalEquations> weighted_;
  const core::NormalEquations* equations_ = nullptr;
  mutable std::vector<double> solved_;
  mutable std::unique_ptr<Uncertainty> tabulated_;
};

}  // namespace lacuna::engine
