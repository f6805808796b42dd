#include "engine/model/nesting.hpp"

#include <algorithm>
#include <iterator>
#include <set>

namespace lacuna::engine {
namespace {

/// The factors that are in nuisance effects, and in no other term.
std::set<std::size_t> blocking_factors(const Experiment& experiment) {
  std::set<std::size_t> blocking;
  for (const Term& term : experiment.terms) blocking.insert(term.factors.begin(), term.factors.end());
  for (const Term& term : experiment.terms) {
    if (term.kind == TermKind::nuisance && term.form == Term::Form::effects) continue;
    for (const std::size_t f : term.factors) blocking.erase(f);
  }
  return blocking;
}

}  // namespace

bool lies_within(const FactorColumn& inner, const FactorColumn& outer) {
  return outer.labels.size() > 1 && inner.labels.size() > outer.labels.size() &&
         determines(inner.codes, inner.labels.size(), outer.codes);
}

void find_enclosing_factors(Experiment& experiment) {
  const std::set<std::size_t> blocking = blocking_factors(experiment);
  for (Term& term : experiment.terms) {
    std::set<std::size_t> all(term.factors.begin(), term.factors.end());
    for (const std::size_t inner : term.factors) {
      if (!blocking.contains(inner)) continue;
      for (const std::size_t outer : blocking) {
        if (!all.contains(outer) && lies_within(experiment.factors[inner], experiment.factors[outer]))
          all.insert(outer);
      }
    }
    if (all.size() > term.factors.size()) term.with_enclosing.assign(all.begin(), all.end());
  }
}

std::vector<std::vector<std::size_t>> outer_factors(const Experiment& experiment) {
  std::vector<std::vector<std::size_t>> outer(experiment.factors.size());
  std::vector<bool> is_seen(outer.size());
  for (const Term& term : experiment.terms) {
    const std::vector<std::size_t>& all = term.with_enclosing.empty() ? term.factors : term.with_enclosing;
    for (const std::size_t f : term.factors) {
      if (!is_seen[f]) outer[f] = all;
      is_seen[f] = true;
      std::erase_if(outer[f], [&](std::size_t other) {
        return other == f || term.form == Term::Form::coded || !std::binary_search(all.begin(), all.end(), other);
      });
    }
  }
  for (std::size_t via = 0; via < outer.size(); ++via) {
    for (std::size_t f = 0; f < outer.size() && !outer[via].empty(); ++f) {
      if (!std::binary_search(outer[f].begin(), outer[f].end(), via)) continue;
      std::vector<std::size_t> wider;
      std::set_union(outer[f].begin(), outer[f].end(), outer[via].begin(), outer[via].end(), std::back_inserter(wider));
      std::erase(wider, f);
      outer[f] = std::move(wider);
    }
  }
  return outer;
}

struct ReferenceGrid::Walk {
  std::vector<const Unit*> units;  ///< outer ones first
  const Levels& given;
  const Visit& visit;
  Levels cell = given;
};

ReferenceGrid::ReferenceGrid(const Experiment& experiment, const core::Rows& rows)
    : experiment_(experiment), rows_(rows), outer_(outer_factors(experiment)) {}

bool ReferenceGrid::is_outer(std::size_t factor, std::size_t of) const {
  return std::binary_search(outer_[of].begin(), outer_[of].end(), factor);
}

const ReferenceGrid::Unit& ReferenceGrid::unit_of(std::size_t factor) {
  for (const std::size_t other : outer_[factor]) {
    if (other < factor && is_outer(factor, other)) return unit_of(other);
  }
  const auto [entry, is_new] = units_.try_emplace(factor);
  Unit& unit = entry->second;
  if (!is_new) return unit;
  unit.factors = outer_[factor];
  const auto own = std::stable_partition(unit.factors.begin(), unit.factors.end(),
                                         [&](std::size_t other) { return !is_outer(factor, other); });
  unit.outer_count = static_cast<std::size_t>(own - unit.factors.begin());
  unit.factors.insert(own, factor);

  const FactorColumn& column = experiment_.factors[factor];
  const bool is_alone = unit.factors.size() == 1;
  const Combinations joint = is_alone ? Combinations() : experiment_.combine(unit.factors);
  const std::vector<Level>& codes = is_alone ? column.codes : joint.codes;
  constexpr auto kNone = static_cast<std::uint32_t>(-1);
  unit.examples.assign(is_alone ? column.labels.size() : joint.size(), kNone);
  for (const std::uint32_t row : rows_) unit.examples[codes[row]] = row;
  std::erase(unit.examples, kNone);
  return unit;
}

Span<const std::uint32_t> ReferenceGrid::matching(const core::Rows& examples, Span<const std::size_t> factors,
                                                  const Levels& cell) const {
  const auto compare = [&](std::uint32_t row) {
    for (const std::size_t f : factors) {
      if (const Level step = experiment_.factors[f].codes[row] - cell[f]; step != 0) return step;
    }
    return 0;
  };
  const auto first = std::partition_point(examples.begin(), examples.end(), [&](auto row) { return compare(row) < 0; });
  const auto last = std::partition_point(first, examples.end(), [&](auto row) { return compare(row) == 0; });
  return {examples.data() + (first - examples.begin()), static_cast<std::size_t>(last - first)};
}

bool ReferenceGrid::walk(Walk& state, std::size_t depth, double weight) const {
  if (depth == state.units.size()) return state.visit(state.cell, weight);
  const Unit& unit = *state.units[depth];
  const Span<const std::uint32_t> choices =
      matching(unit.examples, {unit.factors.data(), unit.outer_count}, state.cell);
  if (unit.outer_count > 0 && !choices.empty()) weight /= static_cast<double>(choices.size());
  for (const std::uint32_t row : choices) {
    bool agrees = true;
    for (std::size_t k = unit.outer_count; k < unit.factors.size(); ++k) {
      const std::size_t f = unit.factors[k];
      state.cell[f] = experiment_.factors[f].codes[row];
      agrees = agrees && (state.given[f] == kUnknownLevel || state.given[f] == state.cell[f]);
    }
    if (agrees && !walk(state, depth + 1, weight)) return false;
  }
  return !choices.empty();
}

bool ReferenceGrid::for_each_cell(const std::vector<std::size_t>& factors, const Levels& given, const Visit& visit) {
  Walk state{{}, given, visit};
  const auto is_open = [&](std::size_t f) { return given[f] == kUnknownLevel; };
  const auto take = [&](std::size_t f) {
    if (!is_open(f) && std::none_of(outer_[f].begin(), outer_[f].end(), is_open)) return;
    const Unit* unit = &unit_of(f);
    if (std::find(state.units.begin(), state.units.end(), unit) == state.units.end()) state.units.push_back(unit);
  };
  // A given level also says which levels of its outer factors are meant.
  for (std::size_t f = 0; f < given.size(); ++f) {
    if (is_open(f) && std::find(factors.begin(), factors.end(), f) == factors.end()) continue;
    std::for_each(outer_[f].begin(), outer_[f].end(), take);
    take(f);
  }
  std::sort(state.units.begin(), state.units.end(), [](const Unit* a, const Unit* b) {
    return std::tie(a->outer_count, a->factors) < std::tie(b->outer_count, b->factors);
  });
  return walk(state, 0, 1);
}

std::vector<std::size_t> ReferenceGrid::related_to(const std::vector<std::size_t>& factors) const {
  std::vector<std::size_t> held = factors;
  for (const std::size_t f : factors) held.insert(held.end(), outer_[f].begin(), outer_[f].end());
  std::vector<std::size_t> related = held;
  for (std::size_t f = 0; f < outer_.size(); ++f) {
    if (std::any_of(held.begin(), held.end(), [&](std::size_t other) { return is_outer(other, f); }))
      related.push_back(f);
  }
  return related;
}

std::vector<bool> ReferenceGrid::allowed_cells(const std::vector<std::size_t>& factors) const {
  std::vector<bool> allowed(experiment_.cell_count(factors), true);
  Levels levels(outer_.size());
  for (const std::size_t inner : factors) {
    std::vector<std::size_t> nest = factors;
    std::erase_if(nest, [&](std::size_t f) { return f != inner && !is_outer(f, inner); });
    if (nest.size() == 1) continue;
    std::vector<bool> occurs(experiment_.cell_count(nest));
    for (const Level cell : experiment_.cell_codes(nest)) occurs[cell] = true;
    for (std::size_t cell = 0; cell < allowed.size(); ++cell) {
      experiment_.place_cell(factors, cell, levels);
      if (!occurs[cell_of(nest, levels)]) allowed[cell] = false;
    }
  }
  return allowed;
}

std::vector<std::vector<std::size_t>> ReferenceGrid::innermost(const std::vector<std::size_t>& factors) const {
  std::set<std::vector<std::size_t>> found;
  for (const std::size_t f : factors) {
    std::vector<std::size_t> within = factors;
    std::erase_if(within, [&](std::size_t other) { return other != f && !is_outer(f, other); });
    if (std::all_of(within.begin(), within.end(), [&](std::size_t other) { return other == f || is_outer(other, f); }))
      found.insert(within);
  }
  return {found.begin(), found.end()};
}

std::size_t ReferenceGrid::cell_of(const std::vector<std::size_t>& factors, const Levels& cell) const {
  std::size_t number = 0;
  for (const std::size_t f : factors) number = number * experiment_.factors[f].labels.size() + cell[f];
  return number;
}

Level ReferenceGrid::column_of(const Term& term, const Levels& cell) const {
  const Span<const std::uint32_t> found = matching(term.examples, term.crossed, cell);
  return found.empty() ? kUnknownLevel : term.cell_codes[found[0]];
}

Level ReferenceGrid::level_of(const Term& term, const Levels& cell) const {
  if (term.examples.empty()) return static_cast<Level>(cell_of(term.factors, cell));
  const Span<const std::uint32_t> found = matching(term.examples, term.factors, cell);
  return found.empty() ? kUnknownLevel : term.data.codes[found[0]];
}

}  // namespace lacuna::engine
