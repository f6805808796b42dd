#include "engine/analysis/layout_map.hpp"

#include <cmath>
#include <map>

namespace lacuna::engine {
namespace {

constexpr std::size_t kMostRows = 80;
constexpr std::size_t kMostColumns = 30;

struct Axes {
  std::vector<std::size_t> down;
  std::optional<std::size_t> across;  ///< without it, plots stand side by side in table order
  bool shows_treatment = false;
};

Axes choose_axes(const Experiment& experiment) {
  std::vector<std::size_t> blocks;
  for (const Term& term : experiment.terms) {
    if (term.kind == TermKind::nuisance && term.factors.size() == 1) blocks.push_back(term.factors[0]);
  }
  std::vector<std::size_t> treatments = experiment.treatment_factors();
  Axes axes{treatments, {}, false};
  if (blocks.size() >= 2) {
    axes = {{blocks[0]}, blocks[1], true};
  } else if (blocks.size() == 1) {
    axes.across = blocks[0];
  } else if (treatments.size() > 1) {
    axes.across = treatments.back();
    axes.down.pop_back();
  }
  const bool is_sparse =
      axes.across && experiment.cell_count(axes.down) * experiment.cell_count({*axes.across}) > 5 * experiment.rows / 2;
  return is_sparse && !blocks.empty() ? Axes{{blocks[0]}, {}, true} : axes;
}

LayoutMap::Mark mark_of(State state) {
  using Mark = LayoutMap::Mark;
  return state == State::observed  ? Mark::observed
         : state == State::missing ? Mark::missing
         : state == State::below   ? Mark::below
                                   : Mark::above;
}

}  // namespace

LayoutMap map_layout(const ResponseData& data, bool is_log) {
  const Experiment& experiment = data.experiment;
  const Axes axes = choose_axes(experiment);
  const std::vector<std::size_t> treatments = experiment.treatment_factors();
  const std::vector<Level> down = experiment.cell_codes(axes.down);
  const std::vector<Level> treatment = experiment.cell_codes(treatments);
  LayoutMap map;
  for (const std::size_t f : axes.down) map.row_name += (map.row_name.empty() ? "" : ":") + experiment.factors[f].name;
  map.column_name = axes.across ? experiment.factors[*axes.across].name : "plot";
  for (std::size_t cell = 0; cell < std::min(kMostRows, experiment.cell_count(axes.down)); ++cell)
    map.rows.push_back(experiment.cell_label(axes.down, cell));

  // A column is a level, and a replicate within it.
  using Column = std::pair<Level, std::size_t>;
  std::map<std::pair<Level, Level>, std::size_t> replicates;
  std::map<Column, std::vector<std::size_t>> columns;
  for (std::size_t row = 0; row < experiment.rows; ++row) {
    const Level across = axes.across ? experiment.factors[*axes.across].codes[row] : 0;
    if (static_cast<std::size_t>(down[row]) >= kMostRows || static_cast<std::size_t>(across) >= kMostColumns) continue;
    if (const std::size_t replicate = replicates[{down[row], across}]++; replicate < kMostColumns)
      columns[{across, replicate}].push_back(row);
  }
  for (const auto& [column, rows] : columns) {
    if (map.columns.size() == kMostColumns) break;
    for (const std::size_t row : rows) {
      const double value = data.values[row] + data.centre;
      map.plots.push_back({static_cast<std::size_t>(down[row]), map.columns.size(), is_log ? std::exp(value) : value,
                           mark_of(data.states[row]),
                           axes.shows_treatment ? experiment.cell_label(treatments, treatment[row]) : ""});
    }
    map.columns.push_back(axes.across ? experiment.factors[*axes.across].labels[column.first]
                                      : std::to_string(column.second + 1));
  }
  map.cropped = map.plots.size() < experiment.rows;
  return map;
}

}  // namespace lacuna::engine
