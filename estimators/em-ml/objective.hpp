#pragma once

#include <lacuna/estimator.hpp>
#include <optional>
#include <vector>

#include "intervals.hpp"
#include "rounded_kink.hpp"

namespace em_ml {

/// The data's part of the log likelihood as a function of z: log f, a log tail, or an interval's term.
class Objective {
 public:
  Objective(const lacuna::ErrorDistribution& law, std::size_t rows);

  /// Returns the values that z is measured from.
  In set_sample(const lacuna::Sample& sample, In upper);
  const Intervals& intervals() const { return intervals_; }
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

 private:
  struct Tail {
    std::vector<std::uint32_t> rows;
    std::vector<double> z, log_probability, hazard;
  };

  void evaluate(Tail& tail, bool is_left, In z);

  const lacuna::ErrorDistribution& law_;
  const lacuna::EmStep* em_step_;
  double mode_;
  std::vector<double> terms_;
  Tail left_, right_;
  Intervals intervals_;
  std::optional<lacuna::Kink> kink_;
  std::optional<RoundedKink> rounded_;
  std::vector<std::uint32_t> exact_rows_;  ///< listed only if the law has a kink
};

}  // namespace em_ml
