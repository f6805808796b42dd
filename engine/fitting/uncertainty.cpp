#include "engine/fitting/uncertainty.hpp"

#include <algorithm>
#include <cmath>
#include <lacuna/math/vector.hpp>

namespace lacuna::engine {

StructuredUncertainty::StructuredUncertainty(const core::LinearModel& model)
    : model_(model), slope_(model.coefficients()), solved_(model.coefficients()) {}

CovarianceParts& StructuredUncertainty::reset() {
  weights_.assign(model_.rows(), 1);
  std::fill(slope_.begin(), slope_.end(), 0.0);
  inverse_.reset();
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

void StructuredUncertainty::expect_many() {
  if (!inverse_) inverse_.emplace(*equations_);
}

double StructuredUncertainty::covariance(const core::Functional& a, const core::Functional& b) {
  const double from_sigma = parts_.sigma_variance * a(slope_) * b(slope_);
  if (inverse_) return parts_.scale * (*inverse_)(a, b) + from_sigma;
  std::fill(solved_.begin(), solved_.end(), 0.0);
  b.add_to(solved_);
  equations_->solve(solved_);
  return parts_.scale * a(solved_) + from_sigma;
}

std::vector<double> StructuredUncertainty::times(const core::Functional& c) {
  std::vector<double> result(slope_.size());
  c.add_to(result);
  equations_->solve(result);
  for (double& value : result) value *= parts_.scale;
  math::add_scaled(parts_.sigma_variance * c(slope_), slope_, result);
  return result;
}

}  // namespace lacuna::engine
