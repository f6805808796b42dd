// A gross outlier. The largest residual is judged by a fit without it, since it inflates the σ of a fit with it.
#include <lacuna/math/f_test.hpp>

#include "engine/checks/evidence.hpp"

namespace lacuna::engine {

void warn_of_outlier(const ValueEvidence& seen) {
  // Where variances differ, one σ would call the ordinary values of a wide group outliers.
  if (!seen.experiment.has_plain_errors() || seen.experiment.family) return;
  const ResponseData& data = seen.data;
  const In residuals = seen.residuals;
  const core::LinearModel& model = seen.family.full();
  const double largest = math::largest_magnitude(residuals);
  const auto position =
      std::find_if(residuals.begin(), residuals.end(), [&](double r) { return std::abs(r) == largest; }) -
      residuals.begin();
  const std::size_t row = seen.rows[position];
  const auto df = static_cast<double>(model.rows() - model.rank() - 1);
  if (df < 3 || data.states[row] != State::observed) return;

  core::Functional x;
  model.row_functional(row, x);
  std::vector<double> solved(model.coefficients());
  x.add_to(solved);
  model.unweighted().solve(solved);
  const double own_ss = largest * largest / (1 - x(solved));
  const double f = own_ss / (std::max(seen.error_ss - own_ss, 1e-14 * seen.error_ss) / df);
  const bool assumes_normal = seen.spec.distributions.size() == 1 &&
                              seen.spec.distributions[0].estimated_shapes.empty() &&
                              seen.spec.distributions[0].make_law()->is_normal();
  const double p = std::min(1.0, static_cast<double>(model.rows()) * math::f_tail(f, 1, df));
  seen.outlier = {p, p < 1e-4 && (assumes_normal || f >= 400)};
  if (!seen.outlier.is_found) return;
  seen.remarks.warn(
      "{}: {:g} in column {} is an outlier, {} standard deviations from what the other values predict. Check it: it "
      "can dominate any fit that does not list it as weighted down.",
      data.place(row), data.as_typed(data.values[row]), data.name,
      f > 1e6 ? "over 1000" : fmt::format("{:.0f}", std::sqrt(f)));
}

}  // namespace lacuna::engine
