// Student's t tail for one n, fast enough for the inner loop of a fit.
#pragma once

#include <array>
#include <cmath>
#include <lacuna/math/vector.hpp>

namespace skew_t {

/// The density of Student's t on n degrees of freedom at 0.
double student_peak(double n);

/// Q(t) = Tₙ(−t)·(1 + t²/n)^((n − 1)/2) for t ≥ 0 and n ≥ 3, to 13 digits. It falls as 1/t, and never underflows.
class ScaledStudentTail {
 public:
  explicit ScaledStudentTail(double n);

  /// Clenshaw's recurrence, with no branch.
  LACUNA_INLINE double operator()(double t) const {
    const double inverse = 1 / (t + kCentre);
    const double twice_y = 2 - 4 * kCentre * inverse;
    double current = 0;
    double previous = 0;
#pragma GCC unroll 40
    for (std::size_t k = kTerms - 1; k > 0; --k) {
      const double next = twice_y * current + (series_[k] - previous);
      previous = current;
      current = next;
    }
    return (twice_y / 2 * current + (series_[0] / 2 - previous)) * inverse;
  }

 private:
  static constexpr std::size_t kTerms = 32;
  static constexpr double kCentre = 3;
  /// Chebyshev's series of (t + 3)Q(t) in y = (t − 3)/(t + 3).
  std::array<double, kTerms> series_{};
};

}  // namespace skew_t
