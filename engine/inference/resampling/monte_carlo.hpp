#pragma once

#include <lacuna/engine/values.hpp>
#include <vector>

namespace lacuna::engine {

/// (1 + draws at least as large)/(1 + draws), counted as the draws come.
class MonteCarloTest {
 public:
  explicit MonteCarloTest(double observed) : observed_(observed) {}

  /// NaN counts as a failed draw.
  void add(double statistic) {
    ++draws_;
    failed_ += static_cast<std::size_t>(statistic != statistic);
    // A tie counts, and iterative fits give one statistic only to so many digits.
    at_least_ += static_cast<std::size_t>(statistic >= observed_ * (1 - 1e-7));
  }
  std::size_t failed() const { return failed_; }
  /// Over the draws that did not fail; NaN if half of them did.
  double p() const {
    if (observed_ != observed_ || 2 * failed_ >= draws_) return kNull;
    return static_cast<double>(1 + at_least_) / static_cast<double>(1 + draws_ - failed_);
  }

 private:
  double observed_;
  std::size_t draws_ = 0, failed_ = 0, at_least_ = 0;
};

/// p ≤ α. The slack is for rounding: 1 − 0.9 is just below 0.1, which a simulated p can equal.
inline bool reaches_level(double p, double confidence) { return p <= 1 - confidence + 1e-12; }

/// Whether the smallest p that so many draws can give reaches the level.
inline bool can_reject(std::size_t draws, double confidence) {
  return reaches_level(1 / static_cast<double>(draws + 1), confidence);
}

/// The bound that a further draw stays within, with probability `confidence`. NaN draws are left out, and the result is
/// NaN if there are too few. It reorders `magnitudes`.
double simulated_bound(std::vector<double>& magnitudes, double confidence);

}  // namespace lacuna::engine
