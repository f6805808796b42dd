// The tables of a trial in several environments.
#include <fmt/format.h>

#include <numeric>

#include "engine/report/display/analysis_tables.hpp"
#include "engine/report/words/names.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// The entries' positions in `stability`, in the order of the table of their means or effects.
std::vector<std::size_t> ranked_entries(const FitResult& fit) {
  const std::string& term = fit.stability[0].term;
  std::vector<double> merits;
  for (const AdjustedMean& mean : of_term(fit.means, term)) merits.push_back(reported(mean).estimate);
  for (const RandomEffect& effect : fit.random_effects) {
    if (effect.term == term) merits.push_back(effect.estimate);
  }
  std::vector<std::size_t> order(fit.stability.size());
  std::iota(order.begin(), order.end(), 0);
  if (merits.size() != order.size()) return order;
  const auto merit = [&](std::size_t i) { return std::isnan(merits[i]) ? -HUGE_VAL : merits[i]; };
  std::ranges::stable_sort(order, [&](std::size_t a, std::size_t b) { return merit(a) > merit(b); });
  return order;
}

/// The table of entries by environments, in as many parts as its width needs.
void add_entry_tables(const AnalysisTables& from, const std::vector<std::size_t>& entries,
                      std::vector<ReportTable>& all) {
  constexpr std::size_t kLettersAcross = 84, kMostOpenParts = 3, kMostParts = 12;
  const FitResult& fit = from.leading();
  if (fit.cells.empty()) return;
  const std::size_t places = fit.environments.size();
  const NumberStyle style(3 * fit.sigma);
  std::size_t widest = 0;
  for (const EnvironmentSummary& place : fit.environments)
    widest = std::max({widest, display_width(place.level), style(place.mean).size() + 2});
  const std::size_t most_across = std::max<std::size_t>(3, kLettersAcross / (widest + 2));
  const std::size_t parts = (places + most_across - 1) / most_across;
  const std::size_t across = (places + parts - 1) / parts;
  const bool has_predicted = std::ranges::any_of(fit.cells, &CellMean::is_predicted);
  for (std::size_t part = 0; part < std::min(parts, kMostParts); ++part) {
    TableBuilder table(
        fmt::format("Means of {} by {} (down) and {} (across){}", response_name(from.result, from.analysis),
                    fit.stability[0].term, fit.environments[0].term,
                    parts > 1 ? fmt::format(", part {} of {}", part + 1, parts) : ""),
        "cells.csv", entries, from.most);
    table.text(fit.stability[0].term, [&](std::size_t i) { return fit.stability[i].level; });
    for (std::size_t j = part * across; j < std::min(places, (part + 1) * across); ++j) {
      table.number(fit.environments[j].level, [&](std::size_t i) {
        const CellMean& cell = fit.cells[i * places + j];
        return cell.is_predicted() ? "[" + style(cell.estimate) + "]" : style(cell.estimate);
      });
    }
    table.table.is_folded = parts > kMostOpenParts;
    std::string& caption = table.table.caption;
    if (has_predicted) caption = "A figure in [brackets] has no value behind it, and is the model's prediction.";
    if (part + 1 == std::min(parts, kMostParts)) {
      caption += fmt::format("{}The means are those of the plots{}{}. The highest entry overall comes first.{}",
                             has_predicted ? " " : "",
                             from.analysis.missing > 0 ? ", with lost ones filled by their estimates" : "",
                             from.result.covariates.empty() ? "" : ", not adjusted for covariates",
                             parts > kMostParts ? " The other parts are in cells.csv." : "");
    }
    all.push_back(std::move(table.table));
  }
}

ReportTable environment_table(const AnalysisTables& from) {
  using Row = EnvironmentSummary;
  const FitResult& fit = from.leading();
  const NumberStyle style(3 * fit.sigma);
  TableBuilder table("Each environment", "environments.csv", fit.environments, from.most);
  table.text(fit.environments[0].term, [](const Row& row) { return row.level; });
  table.number("n", [](const Row& row) { return std::to_string(row.count); });
  table.number("mean", [&](const Row& row) { return style(row.mean); });
  table.number("effect", [&](const Row& row) { return style(row.effect); });
  table.number("CV, %", [](const Row& row) { return unless_null(row.cv, fixed(row.cv, 1)); });
  table.table.caption = "The mean is over the entries grown there. The effect allows for which entries those were.";
  if (std::ranges::any_of(fit.environments, [](const Row& row) { return !std::isnan(row.cv); }))
    table.table.caption += " The CV is that of the environment analysed alone, by its entries and any blocks.";
  return table.table;
}

ReportTable stability_table(const AnalysisTables& from, const std::vector<std::size_t>& entries) {
  const std::vector<Stability>& all = from.leading().stability;
  const NumberStyle style(3 * from.leading().sigma * from.leading().sigma);
  TableBuilder table("Stability of " + all[0].term, "stability.csv", entries, from.most);
  table.text(all[0].term, [&](std::size_t i) { return all[i].level; });
  table.number("environments", [&](std::size_t i) { return std::to_string(all[i].environments); });
  table.number("slope", [&](std::size_t i) { return fixed(all[i].slope, 2); });
  table.number("ecovalence", [&](std::size_t i) { return style(all[i].ecovalence); });
  table.table.caption =
      "Finlay and Wilkinson's slope is above 1 for an entry that gains more than most from a high environment. "
      "Wricke's "
      "ecovalence is its sum of squared interactions: small for a stable entry, but larger the more environments it "
      "was in. Both describe these data, and are not tests.";
  return table.table;
}

}  // namespace

std::vector<ReportTable> AnalysisTables::of_environments() const {
  if (leading().environments.empty()) return {};
  const std::vector<std::size_t> entries = ranked_entries(leading());
  std::vector<ReportTable> all;
  add_entry_tables(*this, entries, all);
  all.push_back(environment_table(*this));
  all.push_back(stability_table(*this, entries));
  return all;
}

}  // namespace lacuna::engine
