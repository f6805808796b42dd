#include "engine/model/interactions.hpp"

#include <algorithm>
#include <set>

#include "engine/model/nesting.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {

std::vector<std::string> empty_cells(const Experiment& experiment, const core::Rows& rows, const Term& term,
                                     std::size_t most) {
  std::vector<bool> is_filled(term.data.levels);
  for (const std::uint32_t row : rows) is_filled[term.data.codes[row]] = true;
  const auto written = experiment.written_orders.find(term.factors);
  std::vector<std::string> empty;
  ReferenceGrid grid(experiment, rows);
  const ReferenceGrid::Levels none(experiment.factors.size(), kUnknownLevel);
  grid.for_each_cell(term.factors, none, [&](const ReferenceGrid::Levels& cell, double /*weight*/) {
    const Level level = grid.level_of(term, cell);
    if (level != kUnknownLevel && is_filled[level]) return true;
    std::vector<std::string> labels;
    for (const std::size_t f : written == experiment.written_orders.end() ? term.factors : written->second)
      labels.push_back(experiment.factors[f].labels[cell[f]]);
    empty.push_back(join(labels, ":"));
    return empty.size() < most;
  });
  return empty;
}

std::string describe_empty_cells(const Experiment& experiment, const core::Rows& rows) {
  constexpr std::size_t kMostCells = 8;
  constexpr std::size_t kMostTerms = 3;
  std::vector<const Term*> lacking;
  std::vector<std::string> parts;
  for (const Term& term : experiment.terms) {
    const auto is_within = [&](const Term* other) { return term.contains(*other); };
    if (term.form != Term::Form::effects || term.factors.size() < 2 || parts.size() == kMostTerms ||
        std::any_of(lacking.begin(), lacking.end(), is_within)) {
      continue;
    }
    std::vector<std::string> cells = empty_cells(experiment, rows, term, kMostCells + 1);
    if (cells.empty()) continue;
    std::transform(cells.begin(), cells.end(), cells.begin(), in_quotes);
    if (cells.size() > kMostCells) cells.back() = "others";
    lacking.push_back(&term);
    parts.push_back(term.name + " has no value in " + list_some(cells, kMostCells + 1));
  }
  return join(parts, "; ");
}

std::vector<std::string> omitted_interactions(const Experiment& experiment) {
  constexpr std::size_t kMostInteractions = 4096;
  using Factors = std::vector<std::size_t>;
  const Factors treatments = experiment.treatment_factors();
  std::vector<Factors> modelled;
  for (const Term& term : experiment.terms) modelled.push_back(term.factors);
  for (const VarianceTerm& term : experiment.random) modelled.push_back(term.factors);
  std::erase_if(modelled, [&](const Factors& factors) { return !std::ranges::includes(treatments, factors); });
  const auto is_modelled = [&](const Factors& factors) {
    return std::any_of(modelled.begin(), modelled.end(),
                       [&](const Factors& term) { return std::ranges::includes(term, factors); });
  };
  if (is_modelled(treatments)) return {};

  std::set<std::pair<std::size_t, std::size_t>> nested;
  std::vector<Factors> queue;
  for (const std::size_t f : treatments) {
    queue.push_back({f});
    for (const std::size_t g : treatments) {
      const FactorColumn& inner = experiment.factors[f];
      if (f != g && determines(inner.codes, inner.labels.size(), experiment.factors[g].codes))
        nested.insert(std::minmax(f, g));
    }
  }
  std::vector<std::string> omitted;
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const Factors factors = queue[next];
    for (const std::size_t added : treatments) {
      const auto is_nested = [&](std::size_t f) { return nested.contains({f, added}); };
      if (added <= factors.back() || std::any_of(factors.begin(), factors.end(), is_nested)) continue;
      if (queue.size() < kMostInteractions) queue.emplace_back(factors).push_back(added);
    }
    if (!is_modelled(factors)) omitted.push_back(experiment.name_of(factors));
  }
  return omitted;
}

}  // namespace lacuna::engine
