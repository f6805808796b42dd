// The correlation of neighbouring residuals, along a field's rows and along its columns.
#include <lacuna/math/normal.hpp>
#include <lacuna/math/vector.hpp>

#include "engine/analysis/assumptions/assumptions.hpp"
#include "engine/analysis/field_places.hpp"
#include "engine/model/error_structure.hpp"

namespace lacuna::engine {
namespace {

/// A column's number for each plot that has a row. It is empty unless the table kept all the column's labels.
std::vector<double> numbers_in_column(const ResponseData& data, std::size_t column) {
  const Table& table = data.table;
  std::vector<double> numbers;
  const auto gather = [&](const std::vector<std::string>& labels, auto code_of) {
    std::vector<double> of_label;
    of_label.reserve(labels.size());
    for (const std::string& label : labels) of_label.push_back(plain_number(label).value_or(kNull));
    for (const std::uint32_t row : data.table_rows()) numbers.push_back(of_label[code_of(row)]);
  };
  if (const auto side = std::ranges::find(table.sides, column, &SideColumn::source); side != table.sides.end()) {
    if (side->is_whole()) gather(side->labels(), [&](std::size_t row) { return table.side_code(*side, row); });
  } else if (const auto source = std::ranges::find(table.label_sources, column); source != table.label_sources.end()) {
    const LabelColumn& labels = table.labels[source - table.label_sources.begin()];
    gather(labels.labels, [&](std::size_t row) { return labels.codes[row]; });
  }
  return numbers;
}

struct NeighbourProducts {
  double total = 0, pairs = 0;
};

/// Of the residuals of plots that are next to each other across the field.
NeighbourProducts products_across(std::vector<PlacedPlot>& plots, In residuals) {
  std::ranges::sort(plots, {}, &PlacedPlot::place);
  const auto gap_before = [&](std::size_t k) {
    const bool is_in_line = plots[k].field == plots[k - 1].field && plots[k].down == plots[k - 1].down;
    return is_in_line ? plots[k].across - plots[k - 1].across : kNull;
  };
  double step = kNull;
  for (std::size_t k = 1; k < plots.size(); ++k) step = std::fmin(step, gap_before(k));
  NeighbourProducts products;
  for (std::size_t k = 1; k < plots.size(); ++k) {
    const double product = residuals[plots[k].row] * residuals[plots[k - 1].row];
    if (gap_before(k) < 1.5 * step && !std::isnan(product)) products = {products.total + product, products.pairs + 1};
  }
  return products;
}

/// For each row of the experiment, with mean 0 and variance 1; NaN where there is none.
std::vector<double> plot_residuals(const FitEvidence& seen) {
  std::vector<double> z;
  seen.fit.standardized_residuals(z);
  const double mean = math::sum(z) / static_cast<double>(z.size());
  for (double& value : z) value -= mean;
  const double sd = std::sqrt(math::dot(z, z) / static_cast<double>(z.size()));
  std::vector<double> residuals(seen.experiment.rows, kNull);
  for (std::size_t i = 0; i < z.size(); ++i) residuals[seen.fit.family().rows()[i]] = z[i] / sd;
  return residuals;
}

}  // namespace

void check_field_trend(const FitEvidence& seen, AssumptionChecks& checks) {
  constexpr double kLeastPairs = 10;
  const std::vector<std::string>& header = seen.data.table.file.header;
  const std::optional<std::array<std::size_t, 2>> columns = find_coordinates(header);
  if (!columns || seen.experiment.field() != nullptr || seen.experiment.time() ||
      seen.experiment.rows > kMostPlotsToPlace)
    return;
  const std::vector<double> down = numbers_in_column(seen.data, (*columns)[0]);
  const std::vector<double> across = numbers_in_column(seen.data, (*columns)[1]);
  std::vector<PlacedPlot> plots;
  for (std::size_t row = 0; row < std::min(down.size(), across.size()); ++row) {
    if (std::isnan(down[row] + across[row])) return;  // a model of the field would need every place
    plots.push_back({0, down[row], across[row], row});
  }
  const std::optional<Grouping> fields = find_fields(seen.experiment, plots);
  if (!fields) return;

  // Residuals have fewer df than rows, which widens the spread of their correlation.
  const std::vector<double> residuals = plot_residuals(seen);
  const double share = static_cast<double>(seen.fit.error_df()) / static_cast<double>(seen.fit.family().rows().size());
  double largest = kNull;
  double correlation = kNull;
  double directions = 0;
  for (int turn = 0; turn < 2; ++turn) {
    const auto [total, pairs] = products_across(plots, residuals);
    for (PlacedPlot& plot : plots) std::swap(plot.down, plot.across);
    if (pairs < kLeastPairs) continue;
    ++directions;
    const double z = total * std::sqrt(share / pairs);
    if (z <= largest) continue;
    largest = z;
    correlation = total / pairs;
  }
  if (std::isnan(largest)) return;
  const double p = std::min(1.0, directions * math::normal_cdf(-largest));
  const std::string& row = header[(*columns)[0]];
  const std::string& column = header[(*columns)[1]];
  AssumptionCheck& check = checks.emplace_back(AssumptionCheck{
      "field-trend", row + ":" + column, p, p <= kCheckLevel, "Neighbouring plots have independent errors.",
      fmt::format("By {} and {}, the residuals of neighbouring plots have a correlation of up to {:.2f} ({}).", row,
                  column, correlation, p_of_check(p))});
  if (!check.found) return;
  check.seen +=
      " The field has a trend that the model leaves out, which blurs the comparisons and can change the ranking.";
  if (seen.data.is_censored())
    return void(check.remedy =
                    "Censored values take no model of the field, but its rows and columns can go under random.");
  if (seen.spec.inference.df == DfMethod::sandwich)
    return void(check.remedy = "A model of the field needs spatial in place of df: sandwich.");
  const auto named = [](const std::string& name) { return as_yaml(formula_text(std::vector{name})); };
  std::vector<std::string> lines{
      fmt::format("spatial: {{row: {}, column: {}{}}}", named(row), named(column),
                  fields->factors.empty() ? "" : ", by: " + formula_for(seen.experiment, fields->factors))};
  if (!seen.experiment.family && (seen.spec.estimators.size() + seen.spec.distributions.size() > 2 ||
                                  !seen.fit.is_least_squares() || !seen.result.shape_intervals.empty()))
    lines.insert(lines.end(), {"distribution: normal", "estimators: [ls]"});
  advise(check, seen, std::move(lines));
}

}  // namespace lacuna::engine
