#include "rounded_kink.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace em_ml {

double RoundedKink::distance(double z) const {
  return std::sqrt((z - position_) * (z - position_) + radius_ * radius_);
}

void RoundedKink::evaluate(const std::vector<std::uint32_t>& rows, In z, In factors) {
  points_.resize(2 * rows.size() * factors.size());
  values_.resize(points_.size());
  double* point = points_.data();
  for (const std::uint32_t row : rows) {
    const double r = distance(z[row]);
    for (const double factor : factors) {
      *point++ = position_ + factor * r;
      *point++ = position_ - factor * r;
    }
  }
  law_.log_density(points_, values_);
}

RoundedKink::Parts RoundedKink::parts(std::size_t pair) const {
  return {(values_[2 * pair] + values_[2 * pair + 1]) / 2, (values_[2 * pair] - values_[2 * pair + 1]) / 2};
}

void RoundedKink::log_density(const std::vector<std::uint32_t>& rows, In z, Out result) {
  if (radius_ == 0) return;
  evaluate(rows, z, std::array{1.0});
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const Parts at = parts(k);
    result[rows[k]] = at.even + (z[rows[k]] - position_) / distance(z[rows[k]]) * at.odd;
  }
}

// The law's own score is not used: a numerical one reaches across the kink, and these differences never do.
void RoundedKink::score(const std::vector<std::uint32_t>& rows, In z, Out psi, Out slope) {
  constexpr double kStep = 1e-3;
  evaluate(rows, z, std::array{1 - kStep, 1.0, 1 + kStep});
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const double u = z[rows[k]] - position_;
    const double r = distance(z[rows[k]]);
    const double h = kStep * r;
    const Parts below = parts(3 * k);
    const Parts at = parts(3 * k + 1);
    const Parts above = parts(3 * k + 2);
    const Parts first{(above.even - below.even) / (2 * h), (above.odd - below.odd) / (2 * h)};
    const Parts second{(above.even + below.even - 2 * at.even) / (h * h),
                       (above.odd + below.odd - 2 * at.odd) / (h * h)};
    const double r_slope = u / r;
    const double r_curvature = radius_ * radius_ / (r * r * r);
    const double curvature = r_slope * r_slope * (second.even + r_slope * second.odd) +
                             r_curvature * (first.even + 3 * r_slope * (first.odd - at.odd / r));
    psi[rows[k]] = -r_slope * (first.even + r_slope * first.odd) - r_curvature * at.odd;
    slope[rows[k]] = std::max(-curvature, 1e-6 * std::abs(first.even) / r);
  }
}

}  // namespace em_ml
