#include "engine/model/interactions.hpp"

#include <algorithm>
#include <set>

#include "engine/model/nesting.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

using FactorSet = std::vector<std::size_t>;

bool is_subset(const FactorSet& part, const FactorSet& whole) {
  return std::includes(whole.begin(), whole.end(), part.begin(), part.end());
}

/// Whether the layout nests one factor of the set in another where the model does not, which leaves no interaction.
bool has_hidden_nest(const Experiment& experiment, const FactorSet& set, const std::vector<FactorSet>& outer) {
  for (const std::size_t a : set) {
    for (const std::size_t b : set) {
      if (!is_subset({b}, outer[a]) && lies_within(experiment.factors[a], experiment.factors[b])) return true;
    }
  }
  return false;
}

}  // namespace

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
  constexpr std::size_t kMostListedWhole = 5;
  const FactorSet factors = experiment.treatment_factors();
  const std::vector<FactorSet> outer = outer_factors(experiment);
  const auto is_fitted = [&](const FactorSet& set) {
    const auto spans = [&](const Term& term) { return is_subset(set, term.factors); };
    const auto is_it = [&](const RandomTerm& term) { return term.factors == set; };
    return std::any_of(experiment.terms.begin(), experiment.terms.end(), spans) ||
           std::any_of(experiment.random.begin(), experiment.random.end(), is_it);
  };
  const auto by_size = [](const FactorSet& a, const FactorSet& b) {
    return a.size() != b.size() ? a.size() < b.size() : a < b;
  };
  std::set<FactorSet, decltype(by_size)> waiting(by_size);
  std::vector<FactorSet> omitted;
  for (waiting.emplace(); !waiting.empty();) {
    const FactorSet set = waiting.extract(waiting.begin()).value();
    const bool lists_all = factors.size() <= kMostListedWhole;
    const auto is_part = [&](const FactorSet& other) { return is_subset(other, set); };
    if (!is_fitted(set) && !set.empty()) {
      if (has_hidden_nest(experiment, set, outer) ||
          (!lists_all && std::any_of(omitted.begin(), omitted.end(), is_part)))
        continue;
      omitted.push_back(set);
      if (!lists_all) continue;
    }
    // A nested factor interacts only together with its outer ones.
    for (const std::size_t f : factors) {
      std::set<std::size_t> wider(set.begin(), set.end());
      if (!wider.insert(f).second) continue;
      wider.insert(outer[f].begin(), outer[f].end());
      waiting.emplace(wider.begin(), wider.end());
    }
  }
  std::vector<std::string> names;
  names.reserve(omitted.size());
  for (const FactorSet& set : omitted) names.push_back(experiment.name_of(set));
  return names;
}

}  // namespace lacuna::engine
