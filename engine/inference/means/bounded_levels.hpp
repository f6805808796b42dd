#pragma once

#include "engine/inference/fit_context.hpp"

namespace lacuna::engine {

/// A term's levels whose means are infinite because some of their cells are wholly censored, or all zeros.
class BoundedLevels {
 public:
  BoundedLevels(const FitContext& context, std::size_t term, double df);

  /// The sign of a level's infinite mean, or 0.
  int direction(std::size_t level) const { return directions_.empty() ? 0 : directions_[level]; }
  /// Whether first − second is infinite, and has a finite limit.
  bool is_one_sided(std::size_t first, std::size_t second) const;

  /// Sets the finite end of a mean's interval.
  void limit_mean(std::size_t level, Interval& mean) const;
  /// Sets the finite end of a difference's interval, and its p, as one of `family_size` comparisons.
  void compare(std::size_t first, std::size_t second, double family_size, Comparison& comparison) const;

 private:
  const FitContext& context_;
  const InfiniteEstimates* ratios_;
  const Marginals* levels_ = nullptr;  ///< over every row
  double df_;
  std::vector<int> directions_;
};

/// Names those levels, and says what became of them.
void tell_of_bounded_levels(const FitContext& context);

}  // namespace lacuna::engine
