#include "engine/fitting/fit.hpp"

#include "core/solver/inverse_form.hpp"

namespace lacuna::engine {

std::vector<double> Fit::residuals(const TableSample& sample) const {
  std::vector<double> result = fitted_values();
  for (std::size_t i = 0; i < result.size(); ++i) result[i] = sample.values[family().rows()[i]] - result[i];
  return result;
}

std::vector<double> inverse_diagonal(const core::LinearModel& model, const core::NormalEquations& equations,
                                     const core::Rows& rows) {
  std::vector<double> result(rows.size());
  if (model.rank() == equations.matrix().absorbed_size()) {
    for (std::size_t i = 0; i < rows.size(); ++i) result[i] = equations.inverse_diagonal()[model.cells()[i]];
    return result;
  }
  const core::InverseForm inverse(equations);
  core::Functional x;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    model.row_functional(rows[i], x);
    result[i] = inverse(x, x);
  }
  return result;
}

std::vector<double> leverages(const ModelFamily& family) {
  const core::LinearModel& model = family.full();
  // With so many rows a parameter, leverages are too small for their differences to matter.
  if (model.rows() > 20'000 && model.rows() > 100 * model.rank()) {
    std::vector<double> equal(model.rows(), static_cast<double>(model.rank()) / static_cast<double>(model.rows()));
    return equal;
  }
  return inverse_diagonal(model, model.unweighted(), family.rows());
}

std::vector<double> row_means(const core::LinearModel& model, In beta, double sigma, const TableSample& sample) {
  constexpr double kPastBound = 3;
  std::vector<double> means(sample.values.size());
  core::Functional x;
  for (std::size_t row = 0; row < means.size(); ++row) {
    if (sample.states[row] == State::missing) continue;
    model.row_functional(row, x);
    const double side = sample.states[row] == State::below ? -1 : sample.states[row] == State::above ? 1 : 0;
    means[row] = model.estimable(x) ? x(beta) / sigma : sample.values[row] / sigma + side * kPastBound;
  }
  return means;
}

}  // namespace lacuna::engine
