// Which factors lie within which, and so which combinations of their levels are cells.
#pragma once

#include <functional>

#include "engine/model/experiment.hpp"

namespace lacuna::engine {

/// Whether the layout has each level of `inner` with one level of `outer`, and both have several.
bool lies_within(const FactorColumn& inner, const FactorColumn& outer);

/// Sets `Term::with_enclosing`. Only blocking factors are nested by the layout alone, as blocks with labels of their
/// own are in sites. A treatment that lies within a block is confounded with it.
void find_enclosing_factors(Experiment& experiment);

/// For each factor, those that are in every fixed term that it is in, ascending: b has a in `a / b`. In `a:b` alone,
/// each has the other.
std::vector<std::vector<std::size_t>> outer_factors(const Experiment& experiment);

/// The cells that a mean averages over. Crossed factors take every level that has data. A nested factor takes those
/// that have data within each level of its outer factors, and they share that level's weight equally.
class ReferenceGrid {
 public:
  /// A level for each factor of the experiment, or `kUnknownLevel`.
  using Levels = std::vector<Level>;
  /// Takes a cell and its relative weight, and returns whether to go on.
  using Visit = std::function<bool(const Levels& cell, double weight)>;

  ReferenceGrid(const Experiment& experiment, const core::Rows& rows);

  /// Visits the cells of `factors` that agree with the known levels of `given`. Returns false if a visit did, or if a
  /// nested factor has no level where it needs one.
  bool for_each_cell(const std::vector<std::size_t>& factors, const Levels& given, const Visit& visit);

  /// The factors whose weights depend on the levels of `factors`: those, and any that nesting ties to them.
  std::vector<std::size_t> related_to(const std::vector<std::size_t>& factors) const;
  /// Whether nesting allows each cell of `factors`, in the experiment's numbering.
  std::vector<bool> allowed_cells(const std::vector<std::size_t>& factors) const;
  /// Those of `factors` that no other of them is nested in. Factors that only occur together share an entry.
  std::vector<std::vector<std::size_t>> innermost(const std::vector<std::size_t>& factors) const;

  /// The number of a cell of `factors`.
  std::size_t cell_of(const std::vector<std::size_t>& factors, const Levels& cell) const;
  /// The level of an effects term at a cell; `kUnknownLevel` if it numbers only those that occur, and this does not.
  Level level_of(const Term& term, const Levels& cell) const;
  /// The column of a crossed covariate at a cell; `kUnknownLevel` if the table has no such row.
  Level column_of(const Term& term, const Levels& cell) const;

 private:
  /// Factors that only occur together, after their outer ones, and the combinations of them all that have data.
  struct Unit {
    std::vector<std::size_t> factors;
    std::size_t outer_count = 0;
    core::Rows examples;  ///< in order
  };
  struct Walk;

  bool is_outer(std::size_t factor, std::size_t of) const;
  const Unit& unit_of(std::size_t factor);
  Span<const std::uint32_t> matching(const core::Rows& examples, Span<const std::size_t> factors,
                                     const Levels& cell) const;
  bool walk(Walk& state, std::size_t depth, double weight) const;

  const Experiment& experiment_;
  const core::Rows& rows_;
  std::vector<std::vector<std::size_t>> outer_;
  std::map<std::size_t, Unit> units_;  ///< by their first own factor
};

}  // namespace lacuna::engine
