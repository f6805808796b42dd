// Upper tails of the F and χ² laws, for estimators that give their own test. Needs Boost.Math's headers.
#pragma once

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

namespace lacuna::math {

/// Keeps Boost.Math in double precision, which is several times faster than its default.
using DoublePolicy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

/// P(F > f) on (k, d) degrees of freedom. NaN gives NaN.
inline double f_tail(double f, double k, double d) {
  if (std::isnan(f)) return f;
  if (f <= 0) return 1;
  if (std::isinf(f)) return 0;
  // Each form keeps its argument away from 1, where it would lose digits.
  if (k * f > d) return boost::math::ibeta(d / 2, k / 2, d / (d + k * f), DoublePolicy());
  return boost::math::ibetac(k / 2, d / 2, k * f / (d + k * f), DoublePolicy());
}

/// P(χ² > x) on k degrees of freedom. NaN gives NaN.
inline double chi_squared_tail(double x, double k) {
  if (std::isnan(x)) return x;
  if (std::isinf(x)) return 0;
  return x <= 0 ? 1 : boost::math::gamma_q(k / 2, x / 2, DoublePolicy());
}

}  // namespace lacuna::math
