#include "engine/fitting/mixed/restriction.hpp"

namespace lacuna::engine {

SparseRows constraints_of(const MixedModel& model, const std::vector<core::Functional>& functionals) {
  SparseRows constraints;
  for (const core::Functional& c : functionals) {
    for (const auto& [column, weight] : model.in_columns(c).entries) constraints.add(column, weight);
    constraints.end_row();
  }
  return constraints;
}

SparseRows constraints_of(const MixedModel& model, const TermHypothesis& hypothesis) {
  SparseRows constraints;
  for (const In row : hypothesis.constrained().independent_constraints()) {
    for (std::size_t k = 0; k < row.size(); ++k) {
      if (row[k] != 0 && model.column_of(k) >= 0) constraints.add(model.column_of(k), row[k]);
    }
    constraints.end_row();
  }
  return constraints;
}

SparseRows constraints_of(const MixedModel& model) {
  std::vector<core::Functional> coefficients(model.fixed().coefficients());
  for (std::size_t k = 0; k < coefficients.size(); ++k) coefficients[k].entries = {{k, 1}};
  return constraints_of(model, coefficients);
}

Matrix solve_for(const linalg::SparseFactor& factor, const SparseRows& constraints) {
  Matrix dense = Matrix::Zero(factor.size(), constraints.rows());
  for (std::size_t k = 0; k < constraints.rows(); ++k) {
    for (int e = constraints.starts[k]; e < constraints.starts[k + 1]; ++e)
      dense(constraints.columns[e], k) += constraints.values[e];
  }
  return factor.solve(std::move(dense));
}

Restriction::Restriction(const MixedEquations& equations, const SparseRows& constraints)
    : constraints_(&constraints),
      directions_(solve_for(equations.factor(), constraints)),
      variance_(values(directions_)),
      precision_(variance_) {}

void Restriction::project(Matrix& b, double target) const {
  b -= linalg::product(directions_, linalg::product(precision_.inverse, values(b).array() - target));
}

NullModel::NullModel(const MixedModel& full, const TermHypothesis& hypothesis, bool prefers_constraints) : full_(full) {
  if (hypothesis.drops_term() && !prefers_constraints) {
    smaller_.emplace(full.variance().family(), hypothesis.null_coding(), full.is_weighted());
  } else {
    constraints_ = constraints_of(full, hypothesis);
  }
}

}  // namespace lacuna::engine
