#include "engine/analysis/layout_map.hpp"

#include <map>

#include "engine/analysis/model_outline.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kMostRows = 80;
constexpr std::size_t kMostColumns = 30;

struct Axes {
  Grouping down;
  std::optional<Grouping> across;  ///< without it, plots stand side by side in table order
  bool shows_treatment = false;
};

std::vector<std::size_t> blocking_factors(const Experiment& experiment) {
  std::vector<std::size_t> blocks;
  for (const Term& term : experiment.terms) {
    if (term.kind == TermKind::nuisance && term.factors.size() == 1) blocks.push_back(term.factors[0]);
  }
  for (const VarianceTerm& term : experiment.random) {
    if (!term.is_treatment && term.factors.size() == 1) blocks.push_back(term.factors[0]);
  }
  return blocks;
}

Axes choose_axes(const Experiment& experiment, std::vector<std::size_t> treatments) {
  if (experiment.time()) return {experiment.errors, *experiment.time(), true};
  for (const VarianceTerm& term : experiment.random) {
    if (!term.columns.empty()) return {term, {}, true};  // a line for each unit that has a slope
  }
  const std::vector<std::size_t> blocks = blocking_factors(experiment);
  if (blocks.empty()) {
    if (treatments.size() < 2) return {experiment.group_by(treatments), {}, false};
    const std::size_t last = treatments.back();
    treatments.pop_back();
    return {experiment.group_by(treatments), experiment.group_by({last}), false};
  }
  const auto cells = [](const Axes& axes) { return std::uint64_t{axes.down.levels()} * axes.across->levels(); };
  const auto is_dense = [&](const Axes& axes) { return cells(axes) <= 5 * experiment.rows / 2; };
  // The finest grid, so that a crossover shows subjects by periods, and not its sequences.
  std::optional<Axes> finest;
  for (std::size_t k = 1; k < blocks.size(); ++k) {
    Axes axes{experiment.group_by({blocks[k - 1]}), experiment.group_by({blocks[k]}), true};
    if (axes.across->levels() > std::max(kMostColumns, axes.down.levels())) std::swap(axes.down, *axes.across);
    if (is_dense(axes) && (!finest || cells(axes) > cells(*finest))) finest = std::move(axes);
  }
  if (finest) return *finest;
  if (treatments.empty()) return {experiment.group_by({blocks[0]}), {}, false};
  if (Axes axes{experiment.group_by(treatments), experiment.group_by({blocks[0]}), false}; is_dense(axes)) return axes;
  return {experiment.group_by({blocks[0]}), {}, true};
}

LayoutMap::Mark mark_of(State state) {
  using Mark = LayoutMap::Mark;
  switch (state) {
    case State::missing: return Mark::missing;
    case State::below: return Mark::below;
    case State::above: return Mark::above;
    case State::between: return Mark::between;
    case State::observed: break;
  }
  return Mark::observed;
}

}  // namespace

LayoutMap::Plot mapped_plot(const Response& data, const std::vector<double>& residuals, std::size_t row) {
  LayoutMap::Plot plot{0, 0, data.as_typed(data.values[row]), mark_of(data.states[row]), ""};
  if (data.states[row] == State::between) plot.upper = data.as_typed(data.uppers[row]);
  if (row < residuals.size()) plot.residual = residuals[row];
  return plot;
}

LayoutMap map_layout(const Response& data, const std::vector<double>& residuals) {
  const Experiment& experiment = data.experiment;
  const std::vector<std::size_t> treatments = applied_factors(experiment);
  if (treatments.empty() && !experiment.time() && blocking_factors(experiment).empty()) return {};
  const Axes axes = choose_axes(experiment, treatments);
  LayoutMap map;
  map.row_name = axes.down.name;
  map.column_name = axes.across ? axes.across->name : "plot";
  for (std::size_t level = 0; level < std::min(kMostRows, axes.down.levels()); ++level)
    map.rows.push_back(axes.down.labels[level]);

  // A column is a level, and a replicate within it.
  using Column = std::pair<Level, std::size_t>;
  std::vector<std::size_t> replicates(kMostRows * kMostColumns);
  std::map<Column, std::vector<std::size_t>> columns;
  for (std::size_t row = 0; row < experiment.rows; ++row) {
    const auto down = static_cast<std::size_t>(axes.down.codes[row]);
    const Level across = axes.across ? axes.across->codes[row] : 0;
    if (down >= kMostRows || static_cast<std::size_t>(across) >= kMostColumns) continue;
    if (const std::size_t replicate = replicates[down * kMostColumns + across]++; replicate < kMostColumns)
      columns[{across, replicate}].push_back(row);
  }
  for (const auto& [column, rows] : columns) {
    if (map.columns.size() == kMostColumns) break;
    for (const std::size_t row : rows) {
      LayoutMap::Plot& plot = map.plots.emplace_back(mapped_plot(data, residuals, row));
      plot.row = static_cast<std::size_t>(axes.down.codes[row]);
      plot.column = map.columns.size();
      if (axes.shows_treatment) plot.treatment = experiment.row_label(treatments, row);
    }
    map.columns.push_back(axes.across ? axes.across->labels[column.first] : std::to_string(column.second + 1));
  }
  map.cropped = map.plots.size() < experiment.rows;
  return map;
}

}  // namespace lacuna::engine
