#include "engine/fitting/mixed/scaled_test.hpp"

#include <cmath>
#include <lacuna/math/f_test.hpp>

namespace lacuna::engine {

JointTest scaled_test(DfRule rule, std::size_t df, double wald, double a1, double a2) {
  const auto k = static_cast<double>(df);
  JointTest test{df, 2 * k / a2, wald / k};
  if (rule == DfRule::welch) {
    const double a = (a1 + a2) / 4;
    test = {df, k * (k + 2) / (3 * a), wald / (k + 2 * a - 6 * a / (k + 2))};
  } else if (rule == DfRule::kenward_roger && std::abs(a1 - k * a2) > 1e-9 * a1) {
    const double b = (a1 + 6 * a2) / (2 * k);
    const double g = ((k + 1) * a1 - (k + 4) * a2) / ((k + 2) * a2);
    const double c = b / (3 * k + 2 - 2 * g);
    const double e = 1 / (1 - a2 / k);
    const double rho = (1 + g * c) / (k * e * e * std::pow(1 - (k - g) * c, 2) * (1 - (k + 2 - g) * c));
    const double m = 4 + (k + 2) / (k * rho - 1);
    const double scale = m / (e * (m - 2));
    if (m > 0 && scale > 0 && std::isfinite(m * scale)) test = {df, m, scale * wald / k};
  }
  if (test.df_error > 0 && std::isfinite(test.df_error)) test.p = math::f_tail(test.f, k, test.df_error);
  return test;
}

}  // namespace lacuna::engine
