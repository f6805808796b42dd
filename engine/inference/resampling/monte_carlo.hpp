#pragma once

#include <cstdint>
#include <lacuna/engine/values.hpp>
#include <vector>

namespace lacuna::engine {

/// (1 + draws at least as large)/(1 + draws), counted as the draws come.
class MonteCarloTest {
 public:
  /// A test that stops when `enough` draws are at least as large has their share as its p.
  explicit MonteCarloTest(double observed, std::size_t enough = SIZE_MAX) : observed_(observed), enough_(enough) {}

  /// NaN counts as a failed draw.
  void add(double statistic) {
    ++draws_;
    failed_ += static_cast<std::size_t>(statistic != statistic);
    // A tie counts, and iterative fits give one statistic only to so many digits.
    at_least_ += static_cast<std::size_t>(statistic >= observed_ * (1 - 1e-7));
  }
  bool has_stopped() const { return at_least_ >= enough_; }
  std::size_t draws() const { return draws_; }
  std::size_t failed() const { return failed_; }
  /// Over the draws that did not fail; NaN if half of them did.
  double p() const {
    if (observed_ != observed_ || 2 * failed_ >= draws_) return kNull;
    const std::size_t own = has_stopped() ? 0 : 1;
    return static_cast<double>(own + at_least_) / static_cast<double>(own + draws_ - failed_);
  }

 private:
  double observed_;
  std::size_t enough_, draws_ = 0, failed_ = 0, at_least_ = 0;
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
