// A model's terms over all the rows of a table, and linear functions of its coefficients.
#pragma once

#include <algorithm>
#include <cstdint>
#include <lacuna/views.hpp>
#include <vector>

namespace lacuna::core {

/// A factor if it has `levels`, and otherwise numeric columns.
struct TermColumns {
  Span<const Level> codes;
  std::size_t levels = 0;
  std::vector<In> columns;

  bool is_factor() const { return levels > 0; }
};

/// Positions in a table, ascending.
using Rows = std::vector<std::uint32_t>;

/// c'β, kept sparse.
struct Functional {
  struct Entry {
    std::size_t coefficient;
    double weight;
  };
  std::vector<Entry> entries;
  /// False once it needs a level that has no rows.
  bool defined = true;

  void clear() {
    entries.clear();
    defined = true;
  }
  void add(const Functional& other, double factor) {
    defined = defined && other.defined;
    for (const Entry& entry : other.entries) entries.push_back({entry.coefficient, factor * entry.weight});
  }
  /// Leaves one entry for each coefficient.
  void merge() {
    std::sort(entries.begin(), entries.end(),
              [](const Entry& a, const Entry& b) { return a.coefficient < b.coefficient; });
    std::size_t kept = 0;
    for (const Entry& entry : entries) {
      if (kept > 0 && entries[kept - 1].coefficient == entry.coefficient) {
        entries[kept - 1].weight += entry.weight;
      } else {
        entries[kept++] = entry;
      }
    }
    entries.resize(kept);
  }
  double operator()(In beta) const {
    double total = 0;
    for (const Entry& entry : entries) total += entry.weight * beta[entry.coefficient];
    return total;
  }
  void add_to(Out dense) const {
    for (const Entry& entry : entries) dense[entry.coefficient] += entry.weight;
  }
};

}  // namespace lacuna::core
