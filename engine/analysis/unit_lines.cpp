#include "engine/analysis/unit_lines.hpp"

#include <cmath>
#include <map>

#include "engine/analysis/model_outline.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kMostLineGroups = 12;
constexpr std::size_t kMostLinesInGroup = 20;
constexpr std::size_t kMostPointsOnLine = 30;

/// Keeps up to `most` items, evenly spread from the first to the last, and says whether any were dropped.
template <class Item>
bool thin_evenly(std::vector<Item>& items, std::size_t most) {
  if (items.size() <= most) return false;
  std::vector<Item> kept(most);
  for (std::size_t k = 0; k < most; ++k) kept[k] = std::move(items[k * (items.size() - 1) / (most - 1)]);
  items = std::move(kept);
  return true;
}

/// The treatment factors but for the units themselves, and for one such as the visit, which stands for the number.
std::vector<std::size_t> factors_between_lines(const Experiment& experiment, const VarianceTerm& term,
                                               const RandomColumn& number, const core::Rows& rows) {
  std::vector<std::size_t> factors = applied_factors(experiment);
  std::erase_if(factors, [&](std::size_t f) {
    std::map<std::pair<Level, Level>, double> seen;
    return term.factors == std::vector{f} || std::ranges::all_of(rows, [&](std::size_t row) {
             const std::pair cell(term.codes[row], experiment.factors[f].codes[row]);
             return seen.try_emplace(cell, number.values[row]).first->second == number.values[row];
           });
  });
  return factors;
}

UnitLines trace_term(const Response& data, const std::vector<double>& residuals, const VarianceTerm& term,
                     const RandomColumn& number) {
  const Experiment& experiment = data.experiment;
  core::Rows rows;
  for (std::uint32_t row = 0; row < residuals.size(); ++row) {
    if (!std::isnan(residuals[row])) rows.push_back(row);
  }
  const Grouping treatments = experiment.group_by(factors_between_lines(experiment, term, number, rows));
  std::map<Level, std::map<Level, std::vector<UnitLines::Point>>> points;
  for (const std::uint32_t row : rows) {
    const double value = data.values[row] + data.centre;
    points[treatments.codes[row]][term.codes[row]].push_back(
        {number.centre + number.scale * number.values[row], value, value - residuals[row]});
  }

  UnitLines traced{term.name, number.name, treatments.name};
  traced.thinned = points.size() > kMostLineGroups;
  for (auto& [treatment, units] : points) {
    if (traced.groups.size() == kMostLineGroups) break;
    UnitLines::Group group{treatments.factors.empty() ? "" : treatments.labels[treatment], units.size()};
    group.lines.reserve(units.size());
    for (auto& unit : units) group.lines.push_back(std::move(unit.second));
    if (thin_evenly(group.lines, kMostLinesInGroup)) traced.thinned = true;
    for (std::vector<UnitLines::Point>& line : group.lines) {
      std::ranges::stable_sort(line, {}, &UnitLines::Point::number);
      if (thin_evenly(line, kMostPointsOnLine)) traced.thinned = true;
    }
    traced.groups.push_back(std::move(group));
  }
  return traced;
}

}  // namespace

std::vector<UnitLines> trace_units(const Response& data, const std::vector<double>& residuals) {
  std::vector<UnitLines> all;
  if (residuals.empty() || data.experiment.family) return all;  // a count has no place on the link's scale
  for (const VarianceTerm& term : data.experiment.random) {
    const auto number = std::ranges::find_if(term.columns, [](const auto& column) { return !column.name.empty(); });
    if (number != term.columns.end() && std::ranges::count(all, term.name, &UnitLines::unit) == 0)
      all.push_back(trace_term(data, residuals, term, *number));
  }
  return all;
}

}  // namespace lacuna::engine
