#pragma once

#include <lacuna/estimator.hpp>
#include <lacuna/math/censored_likelihood.hpp>
#include <optional>
#include <vector>

#include "rounded_kink.hpp"

namespace em_ml {

/// The data's part of the log likelihood as a function of z. An interval's term has log σ added, which cancels the 1/σ
/// that the ascent gives every uncensored row.
class Objective {
 public:
  /// What intervals add to B and C of the equation for the stretch, beyond a'z and (wz)'z.
  struct Excess {
    double b = 0;
    double c = 0;
  };

  explicit Objective(const lacuna::ErrorDistribution& law);

  /// Returns the values that z is measured from.
  In set_sample(const lacuna::Sample& sample, In upper);
  std::size_t intervals() const { return likelihood_.intervals().size(); }
  /// The width of the narrowest interval; 0 if there are none.
  double narrowest() const;
  const std::optional<lacuna::Kink>& kink() const { return kink_; }
  /// Whether the law has a kink at its mode. Exact values then see it rounded off, over the radius that is set.
  bool is_rounded() const { return rounded_.has_value(); }
  void set_radius(double radius);

  double value(In z, double sigma);
  /// ψ and ψ', or a censored value's hazard and its slope. `z` must be that of the latest `value`.
  void derivatives(In z, Out psi, Out slope);
  /// Positive weights for a step that is safe far from the maximum: the law's EM step if it has one.
  void safe_weights(In z, In psi, In slope, Out weights);
  /// Each row's information for location, and between location and log σ, and the total for log σ, from the squares
  /// of the scores. `psi` comes from `derivatives`.
  double expected_information(In z, In psi, Out location, Out cross) const;

  /// For intervals, sets wz to the derivative of ψ by the stretch, and a to ψ − wz, for weights with the share `blend`
  /// of EM.
  Excess linearize(In z, In weights, double blend, Out wz, Out a) const;

 private:
  using Interval = lacuna::math::CensoredLikelihood::Interval;

  /// The densest z of an interval.
  double peak_of(const Interval& interval) const { return std::clamp(law_.mode(), interval.lower_z, interval.upper_z); }

  const lacuna::ErrorDistribution& law_;
  const lacuna::EmStep* em_step_;
  double mode_;
  lacuna::math::CensoredLikelihood likelihood_;
  std::vector<double> peaks_;
  std::optional<lacuna::Kink> kink_;
  std::optional<RoundedKink> rounded_;
  std::vector<std::uint32_t> exact_rows_;  ///< listed only if the law has a kink
};

}  // namespace em_ml
