#include "student_tail.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <lacuna/math/f_test.hpp>
#include <numbers>

namespace skew_t {
namespace {

using lacuna::math::DoublePolicy;

double exact_scaled_tail(double n, double peak, double t) {
  if (t < 12) {
    const boost::math::students_t_distribution<double, DoublePolicy> student(n);
    return boost::math::cdf(student, -t) * std::exp((n - 1) / 2 * std::log1p(t * t / n));
  }
  // Q = (peak/t)·₂F₁(1, ½; n/2 + 1; −n/t²), whose terms fall by at least (2k + 1)/t².
  double series = 0;
  double term = 1;
  for (int k = 0; std::abs(term) > 1e-17; ++k) {
    series += term;
    term *= -(k + 0.5) / (n / 2 + 1 + k) * (n / t / t);
  }
  return peak / t * series;
}

}  // namespace

double student_peak(double n) {
  return 1 / (boost::math::tgamma_delta_ratio(n / 2, 0.5, DoublePolicy()) * std::sqrt(std::numbers::pi * n));
}

ScaledStudentTail::ScaledStudentTail(double n) {
  static const auto kCosines = [] {
    std::array<double, 4 * kTerms> cosines{};
    for (std::size_t i = 0; i < cosines.size(); ++i)
      cosines[i] = std::cos(std::numbers::pi * static_cast<double>(i) / (2 * kTerms));
    return cosines;
  }();
  const double peak = student_peak(n);
  for (std::size_t node = 1; node < 2 * kTerms; node += 2) {
    const double t = kCentre * (1 + kCosines[node]) / (1 - kCosines[node]);
    const double value = 2.0 / kTerms * (t + kCentre) * exact_scaled_tail(n, peak, t);
    for (std::size_t k = 0; k < kTerms; ++k) series_[k] += value * kCosines[k * node % kCosines.size()];
  }
}

}  // namespace skew_t
