#include "engine/fitting/uncertainty.hpp"

#include <algorithm>
#include <cmath>
#include <lacuna/math/f_test.hpp>
#include <lacuna/math/vector.hpp>

#include "core/solver/inverse_form.hpp"

namespace lacuna::engine {

// The part that all share is dense, so it is solved for once.
std::vector<Spread> Uncertainty::spreads(const core::Functional& shared, Span<const core::Functional> own) const {
  const std::vector<double> with_shared = times(shared);
  const double of_shared = shared(with_shared);
  std::vector<Spread> result(own.size());
  for (std::size_t k = 0; k < own.size(); ++k)
    result[k] = {of_shared + 2 * own[k](with_shared) + variance(own[k]), error_df};
  return result;
}

Matrix Uncertainty::covariances(const std::vector<core::Functional>& functionals) const {
  Matrix result(functionals.size(), functionals.size());
  for (std::size_t a = 0; a < functionals.size(); ++a) {
    const std::vector<double> column = times(functionals[a]);
    for (std::size_t b = 0; b < functionals.size(); ++b) result(a, b) = functionals[b](column);
  }
  return result;
}

JointTest Uncertainty::test(const std::vector<core::Functional>& constraints, In beta) const {
  std::vector<double> estimates(constraints.size());
  for (std::size_t a = 0; a < estimates.size(); ++a) estimates[a] = constraints[a](beta);
  const linalg::SymmetricInverse precision(covariances(constraints));
  if (precision.rank == 0) return {};
  const auto k = static_cast<double>(precision.rank);
  const double f = linalg::quadratic_form(precision.inverse, estimates) / k;
  return {precision.rank, error_df, f, math::f_tail(f, k, error_df)};
}

StructuredUncertainty::StructuredUncertainty(const core::LinearModel& model)
    : model_(model), slope_(model.coefficients()), solved_(model.coefficients()) {}

CovarianceParts& StructuredUncertainty::reset() {
  weights_.assign(model_.rows(), 1);
  std::fill(slope_.begin(), slope_.end(), 0.0);
  tabulated_.reset();
  return parts_ = {weights_, slope_};
}

bool StructuredUncertainty::is_sound() const {
  const bool in_place = parts_.weights.data() == weights_.data() && parts_.weights.size() == weights_.size() &&
                        parts_.slope.data() == slope_.data() && parts_.slope.size() == slope_.size();
  return in_place && parts_.scale > 0 && parts_.sigma_variance >= 0 &&
         std::isfinite(parts_.scale + parts_.sigma_variance + math::largest_magnitude(weights_) +
                       math::largest_magnitude(slope_));
}

bool StructuredUncertainty::update(double error_mean) {
  model_.add_constant(error_mean, slope_);
  equations_ = &model_.unweighted();
  if (std::all_of(weights_.begin(), weights_.end(), [](double weight) { return weight == 1; })) return true;
  if (!weighted_) weighted_.emplace(model_.unweighted().matrix());
  equations_ = &*weighted_;
  return weighted_->factor(weights_, model_.unweighted(), 0);
}

class StructuredUncertainty::Tabulated final : public Uncertainty {
 public:
  explicit Tabulated(const StructuredUncertainty& base) : base_(base), inverse_(*base.equations_) {
    error_df = base.error_df;
  }

  double covariance(const core::Functional& a, const core::Functional& b) const override {
    return base_.parts_.scale * inverse_(a, b) + base_.from_sigma(a, b);
  }
  std::vector<double> times(const core::Functional& c) const override { return base_.times(c); }

 private:
  const StructuredUncertainty& base_;
  core::InverseForm inverse_;
};

const Uncertainty& StructuredUncertainty::tabulated() const {
  if (!tabulated_) tabulated_ = std::make_unique<Tabulated>(*this);
  return *tabulated_;
}

double StructuredUncertainty::covariance(const core::Functional& a, const core::Functional& b) const {
  std::fill(solved_.begin(), solved_.end(), 0.0);
  b.add_to(solved_);
  equations_->solve(solved_);
  return parts_.scale * a(solved_) + from_sigma(a, b);
}

std::vector<double> StructuredUncertainty::times(const core::Functional& c) const {
  std::vector<double> result(slope_.size());
  c.add_to(result);
  equations_->solve(result);
  for (double& value : result) value *= parts_.scale;
  math::add_scaled(parts_.sigma_variance * c(slope_), slope_, result);
  return result;
}

}  // namespace lacuna::engine
