#include "engine/inference/tests/student.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <lacuna/math/f_test.hpp>
#include <map>

namespace lacuna::engine {

double t_multiplier(double confidence, double df) {
  if (!(df > 0.05)) return df > 0 ? HUGE_VAL : std::nan("");
  thread_local std::map<std::pair<double, double>, double> known;
  if (known.size() > 4000) known.clear();
  const auto [entry, is_new] = known.try_emplace({confidence, df});
  if (is_new) {
    const boost::math::students_t_distribution<double, math::DoublePolicy> student(df);
    entry->second = -boost::math::quantile(student, (1 - confidence) / 2);
  }
  return entry->second;
}

// Its logarithm is nearly linear in 1/df.
double quick_t_multiplier(double confidence, double df) {
  constexpr double kNodes = 64;
  if (!(df >= 1) || df == std::floor(df)) return t_multiplier(confidence, df);
  const double below = std::floor(kNodes / df);
  const double low = t_multiplier(confidence, below > 0 ? kNodes / below : 1e9);
  return low * std::pow(t_multiplier(confidence, kNodes / (below + 1)) / low, kNodes / df - below);
}

double t_tail(double t, double df) { return df > 0 ? math::f_tail(t * t, 1, df) : std::nan(""); }

}  // namespace lacuna::engine
