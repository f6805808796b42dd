#include "engine/inference/environments/environments.hpp"

#include <cmath>
#include <lacuna/math/vector.hpp>

#include "engine/inference/environments/additive_fit.hpp"
#include "engine/inference/environments/trial_table.hpp"
#include "engine/inference/tests/strata.hpp"
#include "engine/linalg/principal_axes.hpp"

namespace lacuna::engine {
namespace {

/// About 3 MB of JSON for each fit.
constexpr std::uint64_t kMostTrialCells = 20'000;

/// The error's standard deviation in the analysis of some plots alone, by entries and blocks.
double own_deviation(const FitContext& context, const EnvironmentRoles& roles, const core::Rows& rows) {
  const std::vector<FactorColumn>& factors = context.experiment().factors;
  std::vector<Level> entries(rows.size());
  std::vector<Level> blocks(rows.size());
  std::vector<double> values(rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k) {
    entries[k] = factors[roles.entry].codes[rows[k]];
    blocks[k] = roles.block ? factors[*roles.block].codes[rows[k]] : 0;
    values[k] = context.data.values[rows[k]];
  }
  const AdditiveFit fit(entries, blocks, values);
  if (fit.error_df == 0) return kNull;
  return std::sqrt(math::dot(fit.residuals, fit.residuals) / static_cast<double>(fit.error_df));
}

void add_environment_summaries(const FitContext& context, const TrialTable& table, const AdditiveFit& additive,
                               FitResult& result) {
  const Experiment& experiment = context.experiment();
  std::vector<core::Rows> rows(table.places.size());
  for (std::uint32_t row = 0; row < experiment.rows; ++row) {
    if (context.data.states[row] == State::observed) rows[table.places.codes[row]].push_back(row);
  }
  std::vector<double> totals(rows.size());
  std::vector<double> cells(rows.size());
  for (std::size_t cell = 0; cell < table.mean.size(); ++cell) {
    totals[table.place[cell]] += table.mean[cell];
    ++cells[table.place[cell]];
  }
  const auto used = std::ranges::count_if(cells, [](double count) { return count > 0; });
  const double mean_effect = math::sum(additive.column_effects) / static_cast<double>(used);
  for (std::size_t j = 0; j < rows.size(); ++j) {
    EnvironmentSummary& summary = result.environments.emplace_back(
        EnvironmentSummary{experiment.name_of(table.roles.place),
                           experiment.row_label(table.roles.place, table.places.examples[j]), rows[j].size()});
    if (cells[j] == 0) continue;
    summary.mean = context.data.centre + totals[j] / cells[j];
    summary.cv =
        coefficient_of_variation(context.data.transform, own_deviation(context, table.roles, rows[j]), summary.mean);
    if (additive.parts == 1) summary.effect = additive.column_effects[j] - mean_effect;
  }
}

// Finlay and Wilkinson (1963); Wricke (1962).
void add_stability(const FactorColumn& entries, const TrialTable& table, const AdditiveFit& additive,
                   FitResult& result) {
  result.stability.reserve(entries.labels.size());
  for (const std::string& label : entries.labels) result.stability.push_back({entries.name, label});
  const double rounding = 1e-10 * math::largest_magnitude(table.mean);
  for (std::size_t first = 0, end = 0; first < table.mean.size(); first = end) {
    double total = 0;
    for (; end < table.mean.size() && table.entry[end] == table.entry[first]; ++end)
      total += additive.column_effects[table.place[end]];
    Stability& entry = result.stability[table.entry[first]];
    entry.environments = end - first;
    if (entry.environments < 2) continue;
    double squares = 0;
    double products = 0;
    entry.ecovalence = 0;
    for (std::size_t cell = first; cell < end; ++cell) {
      const double effect = additive.column_effects[table.place[cell]] - total / static_cast<double>(end - first);
      squares += effect * effect;
      products += effect * additive.residuals[cell];
      entry.ecovalence += additive.residuals[cell] * additive.residuals[cell];
    }
    if (std::sqrt(squares) > rounding) entry.slope = 1 + products / squares;
  }
}

void add_trial_cells(const FitContext& context, const TrialTable& table, const Matrix& means, FitResult& result) {
  const std::vector<FactorColumn>& factors = context.experiment().factors;
  result.cells.reserve(static_cast<std::size_t>(means.size()));
  for (Level i = 0; i < means.rows(); ++i) {
    for (Level j = 0; j < means.cols(); ++j) {
      CellMean& cell = result.cells.emplace_back();
      cell.estimate = context.data.centre + means(i, j);
      cell.factors = table.roles.place;
      cell.factors.insert(cell.factors.begin(), table.roles.entry);
      for (const std::size_t f : cell.factors)
        cell.levels.push_back(
            factors[f].labels[f == table.roles.entry ? i : factors[f].codes[table.places.examples[j]]]);
    }
  }
  for (std::size_t cell = 0; cell < table.count.size(); ++cell)
    result.cells[table.entry[cell] * table.places.size() + table.place[cell]].count = table.count[cell];
}

// The GGE biplot of Yan et al. (2000): the cells less their environments' means, with each singular value shared
// equally between entries and environments. Those with no value are left out.
void add_biplot(const Matrix& means, FitResult& result) {
  std::vector<Level> entries;
  std::vector<Level> places;
  for (Level i = 0; i < means.rows(); ++i) {
    if (result.stability[i].environments > 0) entries.push_back(i);
  }
  for (Level j = 0; j < means.cols(); ++j) {
    if (result.environments[j].count > 0) places.push_back(j);
  }
  if (entries.size() < 3 || places.size() < 2) return;
  Matrix centred = means(entries, places);
  centred.rowwise() -= centred.colwise().mean().eval();
  const double total = centred.squaredNorm();
  if (!(total > 0)) return;

  const linalg::PrincipalAxes axes(centred, 2);
  // An axis's sign is arbitrary. On the first, the better entries lie to the right; on the second, the farthest
  // environment lies above.
  const double across = std::copysign(std::sqrt(axes.values(0)), axes.right.col(0).sum());
  const double up =
      std::copysign(std::sqrt(axes.values(1)), axes.right.col(1).maxCoeff() + axes.right.col(1).minCoeff());
  const auto place_all = [&](const Matrix& scores, const std::vector<Level>& levels, auto& points) {
    for (linalg::Index k = 0; k < scores.rows(); ++k) {
      points[levels[k]].pc1 = across * scores(k, 0);
      points[levels[k]].pc2 = up * scores(k, 1);
    }
  };
  place_all(axes.left, entries, result.stability);
  place_all(axes.right, places, result.environments);
  result.biplot = {axes.values(0) * axes.values(0) / total, axes.values(1) * axes.values(1) / total};
}

}  // namespace

void add_environments(const FitContext& context, FitResult& result) {
  const Experiment& experiment = context.experiment();
  const std::optional<EnvironmentRoles> roles = EnvironmentRoles::of(experiment);
  if (!roles || !result.converged || experiment.reports_cells) return;
  const FactorColumn& entries = experiment.factors[roles->entry];
  const std::string place = experiment.name_of(roles->place);
  if (context.data.is_censored() || experiment.family) {
    const bool can_compare = experiment.treatment() < experiment.terms.size() && roles->block;
    context.remarks.note("{} have no plain mean{}, so there is no table of {} by {}, and no stability.{}",
                         experiment.family ? "Counts" : "Censored values",
                         experiment.family ? " on the link's scale" : "", entries.name, place,
                         can_compare
                             ? fmt::format(" To compare the entries in each {0}, use comparisons: {{within: {0}}}.",
                                           experiment.factors[roles->place[0]].name)
                             : "");
    return;
  }
  const TrialTable table(context, *roles);
  const AdditiveFit additive(table.entry, table.place, table.mean);
  add_environment_summaries(context, table, additive, result);
  add_stability(entries, table, additive, result);
  if (const std::uint64_t cells = std::uint64_t{table.entries} * table.places.size(); cells > kMostTrialCells) {
    context.remarks.note(
        "The table of {} by {} would have {} cells, which is past the limit of {}, so it and the biplot are left out. "
        "To "
        "get them, choose some entries or environments with data.where.",
        entries.name, place, cells, kMostTrialCells);
    return;
  }
  const Matrix means = table.completed(context, result.random_effects);
  add_trial_cells(context, table, means, result);
  add_biplot(means, result);
}

}  // namespace lacuna::engine
