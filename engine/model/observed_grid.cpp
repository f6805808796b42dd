#include "engine/model/observed_grid.hpp"

#include <algorithm>

namespace lacuna::engine {

ObservedGrid::ObservedGrid(const Experiment& experiment, const core::Rows& rows, const ReferenceGrid& grid,
                           const std::vector<std::size_t>& factors)
    : experiment_(experiment), rows_(rows) {
  for (const std::size_t own : factors) {
    std::vector<std::size_t> others = grid.related_to({own});
    std::erase_if(others, [&](std::size_t f) { return std::ranges::count(factors, f) > 0; });
    if (!others.empty()) anchors_.push_back(own);
    tied_.insert(tied_.end(), others.begin(), others.end());
  }
}

const std::vector<ObservedGrid::Tally>& ObservedGrid::tallies(const std::vector<std::size_t>& factors) {
  const auto [entry, is_new] = tallies_.try_emplace(factors);
  std::vector<Tally>& found = entry->second;
  if (!is_new) return found;
  const Combinations cells = experiment_.combine(factors);
  found.resize(cells.size());
  for (const std::uint32_t row : rows_) found[cells.codes[row]] = {row, found[cells.codes[row]].count + 1};
  std::erase_if(found, [](const Tally& tally) { return tally.count == 0; });
  return found;
}

bool ObservedGrid::for_each_cell(const std::vector<std::size_t>& factors, const ReferenceGrid::Levels& given,
                                 const ReferenceGrid::Visit& visit) {
  std::vector<std::size_t> free;
  std::vector<std::size_t> nest;
  for (const std::size_t f : factors) {
    if (given[f] == kUnknownLevel) (std::ranges::count(tied_, f) > 0 ? nest : free).push_back(f);
  }
  if (!nest.empty()) nest.insert(nest.end(), anchors_.begin(), anchors_.end());
  ReferenceGrid::Levels cell = given;
  const auto place = [&](const std::vector<std::size_t>& some, std::uint32_t row) {
    return std::ranges::all_of(some, [&](std::size_t f) {
      cell[f] = experiment_.factors[f].codes[row];
      return given[f] == kUnknownLevel || given[f] == cell[f];
    });
  };
  for (const Tally& inner : tallies(nest)) {
    if (!place(nest, inner.example)) continue;
    for (const Tally& other : tallies(free)) {
      place(free, other.example);
      if (!visit(cell, inner.count * other.count)) return false;
    }
  }
  return true;
}

}  // namespace lacuna::engine
