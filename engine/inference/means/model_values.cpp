#include "engine/inference/means/model_values.hpp"

#include <cmath>

#include "engine/inference/means/means.hpp"

namespace lacuna::engine {
namespace {

void add_row_values(const FitContext& context, FitResult& result) {
  const Response& data = context.data;
  const core::Rows& rows = context.family().rows();
  std::vector<double> fitted(data.values.size(), kNull);
  const std::vector<double> own = context.fit().fitted_values();
  const std::vector<double> own_residuals = context.fit().residuals(data.sample());
  std::vector<double> residuals(fitted.size(), kNull);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    fitted[rows[i]] = own[i];
    if (data.states[rows[i]] == State::observed) residuals[rows[i]] = own_residuals[i];
  }
  core::Rows others;
  for (std::uint32_t row = 0; row < fitted.size(); ++row) {
    if (std::isnan(fitted[row])) others.push_back(row);
  }
  const std::vector<Prediction> predictions = context.fit().predict(others, nullptr);
  for (std::size_t k = 0; k < others.size(); ++k) fitted[others[k]] = predictions[k].estimate;
  for (std::size_t row = 0; row < fitted.size() && data.data_row(row) > 0; ++row)
    result.row_values.push_back({data.data_row(row), data.line(row), fitted[row] + data.centre, residuals[row]});
}

/// Spreads a matrix over the cells that can be estimated to one over all of them.
std::vector<double> over_all_cells(const Matrix& matrix, const std::vector<std::size_t>& cells, std::size_t count) {
  std::vector<double> result(count * count, kNull);
  for (std::size_t a = 0; a < cells.size(); ++a) {
    for (std::size_t b = 0; b < cells.size(); ++b) result[cells[a] * count + cells[b]] = matrix(a, b);
  }
  return result;
}

void add_grid(const FitContext& context, const IntervalRule& rule, FitResult& result) {
  constexpr std::size_t kMostCells = 1000;
  const Experiment& experiment = context.experiment();
  const std::vector<std::size_t> factors = experiment.treatment_factors();
  const std::size_t count = experiment.cell_count(factors);
  const Uncertainty* uncertainty = rule.uncertainty();
  if (uncertainty == nullptr || factors.empty() || count > kMostCells) return;
  const std::uint64_t matrices = uncertainty->parameters() > 0 ? uncertainty->parameters() + 2 : 1;
  if (matrices * count * count > 20'000'000 || std::uint64_t{count} * context.model().rows() > 30'000'000) return;

  TreatmentGrid& grid = result.grid.emplace();
  for (const std::size_t f : factors) {
    grid.factors.push_back(experiment.factors[f].name);
    grid.levels.push_back(experiment.factors[f].labels);
  }
  for (const std::size_t values : count_values(context.data, factors))
    grid.counts.push_back(static_cast<double>(values));
  const Marginals& marginals = context.family().marginals(factors);
  std::vector<std::size_t> cells;
  std::vector<core::Functional> means;
  grid.estimates.assign(count, kNull);
  for (std::size_t cell = 0; cell < count; ++cell) {
    if (!marginals.estimable[cell] || !marginals.exists[cell]) continue;
    cells.push_back(cell);
    marginals.mean(cell, means.emplace_back());
    grid.estimates[cell] = means.back()(context.fit().expected()) + context.data.centre;
  }
  grid.covariance = over_all_cells(uncertainty->covariances(means), cells, count);
  grid.df = std::fmin(static_cast<double>(result.df_error), uncertainty->error_df);
  if (uncertainty->parameters() == 0) return;
  const DfIngredients parts = uncertainty->df_ingredients(means);
  grid.plain_covariance = over_all_cells(parts.covariance, cells, count);
  for (const Matrix& derivative : parts.derivatives)
    grid.derivatives.push_back(over_all_cells(derivative, cells, count));
  const In w = parts.parameter_covariance;
  grid.parameter_covariance.assign(w.begin(), w.end());
}

}  // namespace

void add_model_values(const FitContext& context, const IntervalRule& rule, FitResult& result) {
  add_row_values(context, result);
  add_grid(context, rule, result);
}

}  // namespace lacuna::engine
