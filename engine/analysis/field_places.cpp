#include "engine/analysis/field_places.hpp"

#include "engine/analysis/model_outline.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// As "col" for "Field_Col No."
std::string bare_name(const std::string& heading) {
  std::string name = fold(heading);
  std::erase_if(name, [](char c) { return c == '_' || c == '.' || c == '-' || c == '#'; });
  for (const std::string_view prefix : {"field", "plot"}) {
    if (name.starts_with(prefix)) name.erase(0, prefix.size());
  }
  for (const std::string_view suffix : {"number", "no"}) {
    if (name.ends_with(suffix)) name.resize(name.size() - suffix.size());
  }
  return name == "column" || name == "columns" || name == "cols" ? "col" : name == "rows" ? "row" : name;
}

}  // namespace

std::optional<std::array<std::size_t, 2>> find_coordinates(const std::vector<std::string>& headings) {
  constexpr std::array<std::array<std::string_view, 2>, 7> kNames{{{"row", "col"},
                                                                   {"range", "col"},
                                                                   {"range", "row"},
                                                                   {"range", "pass"},
                                                                   {"row", "bed"},
                                                                   {"northing", "easting"},
                                                                   {"north", "east"}}};
  std::vector<std::string> bare(headings.size());
  std::ranges::transform(headings, bare.begin(), bare_name);
  const auto position = [&](std::string_view name) {
    return static_cast<std::size_t>(std::ranges::find(bare, name) - bare.begin());
  };
  for (const auto& [down, across] : kNames) {
    if (std::max(position(down), position(across)) < bare.size()) return std::array{position(down), position(across)};
  }
  return std::nullopt;
}

bool sort_into_fields(const Grouping& fields, std::vector<PlacedPlot>& plots) {
  constexpr std::size_t kFewestPlots = 6;
  if (fields.levels() * kFewestPlots > plots.size()) return false;
  for (PlacedPlot& plot : plots) plot.field = fields.codes[plot.row];
  std::sort(plots.begin(), plots.end(), [](const auto& a, const auto& b) { return a.place() < b.place(); });
  return std::adjacent_find(plots.begin(), plots.end(),
                            [](const auto& a, const auto& b) { return a.place() == b.place(); }) == plots.end();
}

std::optional<Grouping> find_fields(const Experiment& experiment, std::vector<PlacedPlot>& plots) {
  const std::vector<std::size_t> applied = applied_factors(experiment);
  std::vector<std::vector<std::size_t>> choices{{}};
  for (std::size_t f = 0; f < experiment.factors.size(); ++f) {
    if (std::binary_search(applied.begin(), applied.end(), f)) continue;
    for (std::size_t k = 0, known = choices.size(); k < known; ++k) {
      if (choices[k].size() < 2) choices.emplace_back(std::vector(choices[k])).push_back(f);
    }
  }
  std::stable_sort(choices.begin(), choices.end(),
                   [&](const auto& a, const auto& b) { return experiment.cell_count(a) < experiment.cell_count(b); });
  for (const std::vector<std::size_t>& factors : choices) {
    if (Grouping fields = experiment.group_by(factors); sort_into_fields(fields, plots)) return fields;
  }
  return std::nullopt;
}

}  // namespace lacuna::engine
