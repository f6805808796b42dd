#include "engine/fitting/mixed/inverse_entries.hpp"

namespace lacuna::engine {

Block InverseEntries::times(const core::Functional& c) const {
  Block solved(factor_.size(), 1);
  c.add_to(solved.values());
  factor_.solve(solved);
  return solved;
}

double InverseEntries::entry(std::size_t i, std::size_t j) {
  if (const std::optional<double> kept = factor_.inverse_entry(i, j)) return *kept;
  if (const auto found = columns_.find(j); found != columns_.end()) return found->second[i][0];
  if (columns_.size() * factor_.size() > 4'000'000) columns_.clear();
  Block& column = columns_[i];
  if (column.rows() == 0) column = times({{{i, 1}}});
  return column[j][0];
}

double InverseEntries::operator()(const core::Functional& a, const core::Functional& b) {
  if (a.entries.size() * b.entries.size() > 1000) return a(times(b).values());
  double total = 0;
  for (const auto& [i, left] : a.entries) {
    for (const auto& [j, right] : b.entries) total += left * right * entry(i, j);
  }
  return total;
}

}  // namespace lacuna::engine
