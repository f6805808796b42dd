#include "engine/starter/terms.hpp"

#include <algorithm>
#include <numeric>

namespace lacuna::engine {
namespace {

/// Splits each group by a column's levels. The rows are taken level by level, so no table of pairs is needed.
void refine(RowGroups& groups, const LabelColumn& column) {
  std::vector<std::uint32_t> starts(column.labels.size() + 1);
  for (const Level code : column.codes) ++starts[code + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<std::uint32_t> by_level(column.codes.size());
  for (std::uint32_t row = 0; row < by_level.size(); ++row) by_level[starts[column.codes[row]]++] = row;

  struct Latest {
    Level level = kUnknownLevel, part = 0;
  };
  std::vector<Latest> latest(groups.count);
  groups.count = 0;
  for (const std::uint32_t row : by_level) {
    Latest& seen = latest[groups.codes[row]];
    if (seen.level != column.codes[row]) seen = {column.codes[row], static_cast<Level>(groups.count++)};
    groups.codes[row] = seen.part;
  }
}

}  // namespace

Columns operator+(Columns first, const Columns& second) {
  for (const Column column : second - first) first.push_back(column);
  return first;
}

Columns operator-(Columns first, const Columns& second) {
  std::erase_if(first, [&](Column c) { return std::find(second.begin(), second.end(), c) != second.end(); });
  return first;
}

std::vector<std::string> names_of(const Columns& columns) {
  std::vector<std::string> names(columns.size());
  std::transform(columns.begin(), columns.end(), names.begin(), [](Column c) { return c->name(); });
  return names;
}

std::vector<Columns> parts_of(const Columns& columns) {
  std::vector<Columns> parts;
  for (std::size_t mask = 1; mask + 1 < std::size_t{1} << columns.size(); ++mask) {
    Columns& part = parts.emplace_back();
    for (std::size_t k = 0; k < columns.size(); ++k) {
      if ((mask >> k & 1U) != 0) part.push_back(columns[k]);
    }
  }
  std::stable_sort(parts.begin(), parts.end(), [](const Columns& a, const Columns& b) { return a.size() < b.size(); });
  return parts;
}

std::vector<std::size_t> RowGroups::sizes() const {
  std::vector<std::size_t> sizes(count);
  for (const Level code : codes) ++sizes[code];
  return sizes;
}

std::vector<std::vector<std::size_t>> RowGroups::members() const {
  std::vector<std::vector<std::size_t>> members(count);
  for (std::size_t row = 0; row < codes.size(); ++row) members[codes[row]].push_back(row);
  return members;
}

RowGroups Crossings::groups(const Columns& term) const {
  if (term.empty()) return {std::vector<Level>(rows_), 1};
  RowGroups groups{term[0]->cells.codes, term[0]->cells.labels.size()};
  for (std::size_t k = 1; k < term.size(); ++k) refine(groups, term[k]->cells);
  return groups;
}

std::size_t Crossings::count(Columns term) const {
  std::sort(term.begin(), term.end());
  const auto [entry, is_new] = counts_.try_emplace(term);
  if (is_new) entry->second = groups(term).count;
  return entry->second;
}

Columns Crossings::constant_in(const Columns& term, const Columns& factors) const {
  Columns constant = factors;
  std::erase_if(constant, [&](Column factor) { return !determines(term, {factor}); });
  return constant;
}

bool Crossings::is_replicated(const Columns& term) const {
  if (is_unique(term)) return false;
  const std::vector<std::size_t> sizes = groups(term).sizes();
  return 4 * static_cast<std::size_t>(std::count(sizes.begin(), sizes.end(), 1)) <= sizes.size();
}

double Crossings::coverage(const Columns& a, const Columns& b) const {
  return static_cast<double>(count(a + b)) / static_cast<double>(count(a)) / static_cast<double>(count(b));
}

Columns Crossings::simplest(const Columns& term) const {
  Columns coarsest_first = term;
  std::reverse(coarsest_first.begin(), coarsest_first.end());
  std::stable_sort(coarsest_first.begin(), coarsest_first.end(),
                   [](Column a, Column b) { return a->levels < b->levels; });
  Columns kept = term;
  for (const Column column : coarsest_first) {
    if (const Columns rest = kept - Columns{column}; determines(rest, {column})) kept = rest;
  }
  return kept;
}

}  // namespace lacuna::engine
