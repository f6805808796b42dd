#include "engine/analysis/field_map.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "engine/analysis/field_places.hpp"
#include "engine/analysis/layout_map.hpp"
#include "engine/analysis/model_outline.hpp"
#include "engine/inference/diagnostics/variogram.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kMostFields = 24;
constexpr std::size_t kMostMappedPlots = 3000;
constexpr std::size_t kLongestSide = 200;

std::string cell_text(const FilledTable::Column& column, std::size_t row) {
  return std::isnan(column.number(row)) ? std::string(column.text(row)) : fmt::format("{}", column.number(row));
}

/// The same by a column of the table that is no factor of its own, as a site that only nests the rows and columns.
std::optional<Grouping> find_fields_by_column(const ResponseData& data, const FilledTable& cells,
                                              std::vector<PlacedPlot>& plots) {
  const std::vector<FactorColumn>& factors = data.experiment.factors;
  std::vector<Grouping> choices;
  for (const FilledTable::Column& column : cells.columns) {
    if (std::any_of(factors.begin(), factors.end(), [&](const auto& f) { return f.name == column.name; })) continue;
    Grouping fields{column.name, {}, {}, std::vector<Level>(data.experiment.rows)};
    for (std::size_t k = 0; k < plots.size() && fields.levels() <= kMostFields; ++k) {
      const std::string label = cell_text(column, data.data_row(plots[k].row) - 1);
      const auto level = std::find(fields.labels.begin(), fields.labels.end(), label) - fields.labels.begin();
      if (static_cast<std::size_t>(level) == fields.levels()) fields.labels.push_back(label);
      fields.codes[plots[k].row] = static_cast<Level>(level);
    }
    if (fields.levels() <= kMostFields) choices.push_back(std::move(fields));
  }
  std::stable_sort(choices.begin(), choices.end(),
                   [](const auto& a, const auto& b) { return a.levels() < b.levels(); });
  for (Grouping& fields : choices) {
    if (sort_into_fields(fields, plots)) return std::move(fields);
  }
  return std::nullopt;
}

/// The coordinates that occur. Between whole numbers, a few that do not are kept as gaps: paths, or plots with no row.
std::vector<double> grid_lines(Span<const PlacedPlot> plots, double PlacedPlot::*coordinate) {
  std::vector<double> lines;
  for (const PlacedPlot& plot : plots) lines.push_back(plot.*coordinate);
  std::sort(lines.begin(), lines.end());
  lines.erase(std::unique(lines.begin(), lines.end()), lines.end());
  const double span = lines.back() - lines.front() + 1;
  const bool is_whole = std::all_of(lines.begin(), lines.end(), [](double line) { return line == std::floor(line); });
  if (is_whole && span < 1.5 * static_cast<double>(lines.size())) {
    lines.resize(static_cast<std::size_t>(span));
    for (std::size_t k = 1; k < lines.size(); ++k) lines[k] = lines[k - 1] + 1;
  }
  lines.resize(std::min(lines.size(), kLongestSide));
  return lines;
}

/// Such a field is drawn on its side, or it would run down several screens.
bool is_long_strip(Span<const PlacedPlot> plots) {
  constexpr std::size_t kMostRowsUpright = 30;
  const std::size_t rows = grid_lines(plots, &PlacedPlot::down).size();
  return rows > kMostRowsUpright && rows > 3 * grid_lines(plots, &PlacedPlot::across).size();
}

/// What a field's rows or columns are called. Where they have `labels`, a coordinate is a position among those.
struct FieldSide {
  std::string name;
  std::vector<std::string> labels = {};

  std::string label(double line) const {
    return labels.empty() ? fmt::format("{}", line) : labels[static_cast<std::size_t>(line)];
  }
};
using FieldSides = std::array<FieldSide, 2>;

void lay_long_strip_down(FieldSides& sides, std::vector<PlacedPlot>& plots) {
  if (!is_long_strip(plots)) return;
  std::swap(sides[0], sides[1]);
  for (PlacedPlot& plot : plots) std::swap(plot.down, plot.across);
}

/// The terms that group plots without being treatments or the field's own rows and columns, the coarsest first.
std::vector<Grouping> blocks_of_field(const Experiment& experiment) {
  const VarianceTerm* field = experiment.field();
  if (field == nullptr) return {};
  std::vector<std::size_t> barred = applied_factors(experiment);
  for (const Axis& axis : field->axes) barred.insert(barred.end(), axis.factors.begin(), axis.factors.end());
  std::vector<Grouping> blocks;
  const auto consider = [&](const std::vector<std::size_t>& factors) {
    if (!factors.empty() && std::ranges::find_first_of(factors, barred) == factors.end())
      blocks.push_back(experiment.group_by(factors));
  };
  for (const Term& term : experiment.terms) consider(term.factors);
  for (const VarianceTerm& term : experiment.random) consider(term.factors);
  std::ranges::stable_sort(blocks, {}, &Grouping::levels);
  return blocks;
}

LayoutMap map_field(const Response& data, const FitDiagnostics& fitted, const FieldSides& sides,
                    const std::vector<Grouping>& blocks, Span<const PlacedPlot> plots) {
  const Span<const PlacedPlot> shown = plots.slice(0, std::min(plots.size(), kMostMappedPlots));
  const std::vector<double> rows = grid_lines(shown, &PlacedPlot::down);
  const std::vector<double> columns = grid_lines(shown, &PlacedPlot::across);
  const auto position = [](const std::vector<double>& lines, double value) {
    return static_cast<std::size_t>(std::lower_bound(lines.begin(), lines.end(), value) - lines.begin());
  };
  const std::vector<std::size_t> applied = applied_factors(data.experiment);
  const auto block = std::ranges::find_if(blocks, [&](const Grouping& groups) {
    return std::any_of(shown.begin(), shown.end(),
                       [&](const PlacedPlot& plot) { return groups.codes[plot.row] != groups.codes[shown[0].row]; });
  });
  LayoutMap map;
  map.row_name = sides[0].name;
  map.column_name = sides[1].name;
  if (block != blocks.end()) map.block_name = block->name;
  for (const double row : rows) map.rows.push_back(sides[0].label(row));
  for (const double column : columns) map.columns.push_back(sides[1].label(column));
  for (const PlacedPlot& placed : shown) {
    LayoutMap::Plot plot = mapped_plot(data, fitted.plot_residuals, placed.row);
    if (placed.row < fitted.plot_trend.size()) plot.trend = fitted.plot_trend[placed.row];
    if (block != blocks.end()) plot.block = static_cast<std::size_t>(block->codes[placed.row]);
    plot.row = position(rows, placed.down);
    plot.column = position(columns, placed.across);
    plot.treatment = data.experiment.row_label(applied, placed.row);
    if (plot.row < rows.size() && plot.column < columns.size()) map.plots.push_back(std::move(plot));
  }
  map.cropped = map.plots.size() < plots.size();
  return map;
}

/// The plots must be sorted by place.
std::vector<LayoutMap> map_each_field(const Response& data, const FitResult& fit, const FieldSides& sides,
                                      const Grouping& fields, const std::vector<PlacedPlot>& plots) {
  const std::vector<Grouping> blocks = blocks_of_field(data.experiment);
  std::vector<LayoutMap> maps;
  for (std::size_t first = 0, end = 0; first < plots.size(); first = end) {
    while (end < plots.size() && plots[end].field == plots[first].field) ++end;
    if (!maps.empty() && (maps.size() == kMostFields || end > kMostMappedPlots)) {
      maps.back().cropped = true;
      break;
    }
    LayoutMap& map =
        maps.emplace_back(map_field(data, fit.diagnostics, sides, blocks, {plots.data() + first, end - first}));
    if (fields.levels() > 1) map.title = fields.name + " " + fields.labels[plots[first].field];
    if (!data.experiment.family) map.variograms = field_variograms(data.experiment, fit, plots[first].field);
  }
  return maps;
}

std::vector<LayoutMap> map_modelled_fields(const Response& data, const FitResult& fit, const VarianceTerm& field) {
  FieldSides sides;
  for (std::size_t k = 0; k < 2; ++k) {
    sides[k].name = field.axes[k].name;
    if (field.axes[k].numbers.empty()) sides[k].labels = field.axes[k].labels;
  }
  std::vector<PlacedPlot> plots;
  plots.reserve(data.experiment.rows);
  for (std::size_t row = 0; row < data.experiment.rows; ++row)
    plots.push_back({field.group_of(row), coordinate_of(field.axes[0], row), coordinate_of(field.axes[1], row), row});
  lay_long_strip_down(sides, plots);
  std::ranges::sort(plots, {}, &PlacedPlot::place);
  return map_each_field(data, fit, sides, field.by.value_or(Grouping()), plots);
}

}  // namespace

std::vector<LayoutMap> map_fields(const ResponseData& data, const FilledTable& cells, const FitResult& fit) {
  if (const VarianceTerm* field = data.experiment.field()) return map_modelled_fields(data, fit, *field);
  std::vector<std::string> names;
  names.reserve(cells.columns.size());
  for (const FilledTable::Column& column : cells.columns) names.push_back(column.name);
  const std::optional<std::array<std::size_t, 2>> found = find_coordinates(names);
  if (!found || data.experiment.rows > kMostPlotsToPlace) return {};
  const std::array columns{&cells.columns[(*found)[0]], &cells.columns[(*found)[1]]};
  std::vector<PlacedPlot> plots;
  for (std::size_t row = 0; row < data.table_rows().size(); ++row) {
    const std::optional<double> down = plain_number(cell_text(*columns[0], data.data_row(row) - 1));
    const std::optional<double> across = plain_number(cell_text(*columns[1], data.data_row(row) - 1));
    if (down && across) plots.push_back({0, *down, *across, row});
  }
  if (plots.empty() || 2 * plots.size() < data.table_rows().size()) return {};
  FieldSides sides{{{columns[0]->name}, {columns[1]->name}}};
  lay_long_strip_down(sides, plots);
  std::optional<Grouping> fields = find_fields(data.experiment, plots);
  if (!fields) fields = find_fields_by_column(data, cells, plots);
  if (!fields) return {};
  return map_each_field(data, fit, sides, *fields, plots);
}

}  // namespace lacuna::engine
