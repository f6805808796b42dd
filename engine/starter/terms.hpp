// Sets of columns, and the groups into which their combinations divide the rows.
#pragma once

#include <map>

#include "engine/starter/column_survey.hpp"

namespace lacuna::engine {

using Column = const SurveyedColumn*;
/// A term, or a list of factors. No column is in it twice.
using Columns = std::vector<Column>;

Columns operator+(Columns first, const Columns& second);
Columns operator-(Columns first, const Columns& second);
inline Columns operator+(Columns first, Column second) { return std::move(first) + Columns{second}; }
inline bool includes(const Columns& whole, const Columns& part) { return (part - whole).empty(); }
std::vector<std::string> names_of(const Columns& columns);
/// The subsets that are neither empty nor whole, the smallest first.
std::vector<Columns> parts_of(const Columns& columns);

struct RowGroups {
  std::vector<Level> codes;
  std::size_t count = 0;

  std::vector<std::size_t> sizes() const;
  std::vector<std::vector<std::size_t>> members() const;
};

/// Answers how terms nest and cross. Each answer takes time linear in the rows.
class Crossings {
 public:
  explicit Crossings(std::size_t rows) : rows_(rows) {}

  std::size_t rows() const { return rows_; }
  RowGroups groups(const Columns& term) const;
  /// The combinations that occur.
  std::size_t count(Columns term) const;

  /// Each group of `term` has one level of `other`.
  bool determines(const Columns& term, const Columns& other) const { return count(term + other) == count(term); }
  bool are_same(const Columns& a, const Columns& b) const { return determines(a, b) && determines(b, a); }
  /// Those of `factors` that `term` determines.
  Columns constant_in(const Columns& term, const Columns& factors) const;
  /// Its groups have one row each, but for a few slips.
  bool is_unique(const Columns& term) const { return 20 * count(term) >= 19 * rows_; }
  /// Most of its groups have several rows.
  bool is_replicated(const Columns& term) const;
  /// The share of the combinations of `a` and `b` that occur.
  double coverage(const Columns& a, const Columns& b) const;
  /// The fewest of these columns that give the same groups.
  Columns simplest(const Columns& term) const;

 private:
  std::size_t rows_;
  mutable std::map<Columns, std::size_t> counts_;
};

}  // namespace lacuna::engine
