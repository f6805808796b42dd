// Factors that are crossed: their interactions, their absent cells, and a layout that has every cell.
#pragma once

#include <map>

#include "design_parts.hpp"

namespace designs {

/// Adds the main effects as treatment terms, then the interactions of two factors, and so on up to `order`.
inline void add_interactions(ModelBuilder& model, const Factors& factors, std::size_t order) {
  for (std::size_t size = 1; size <= std::min(order, factors.size()); ++size) {
    std::vector<char> chosen(factors.size());
    std::fill_n(chosen.begin(), size, 1);
    do {
      Factors term;
      for (std::size_t k = 0; k < factors.size(); ++k) {
        if (chosen[k] != 0) term.push_back(factors[k]);
      }
      model.add_effects(term, TermKind::treatment);
    } while (std::prev_permutation(chosen.begin(), chosen.end()));
  }
}

/// Numbers the combinations of some factors' levels that occur, in order of first appearance.
struct Units {
  Units(const Layout& layout, const Factors& factors) : of_row(layout.rows), first_rows{0} {
    for (const std::size_t f : factors) {
      std::map<std::pair<Level, Level>, Level> numbers;
      first_rows.clear();
      for (std::size_t row = 0; row < layout.rows; ++row) {
        const auto [entry, is_new] =
            numbers.try_emplace({of_row[row], layout.factors[f].codes[row]}, static_cast<Level>(numbers.size()));
        if (is_new) first_rows.push_back(row);
        of_row[row] = entry->second;
      }
    }
  }

  std::vector<Level> of_row;
  std::vector<std::size_t> first_rows;
};

/// Lists the cells that have no row, when each combination of `outer` that occurs is crossed with the other factors.
inline void list_absent_cells(const Layout& layout, AbsentPlots& absent, const Factors& outer = {}) {
  const Units units(layout, outer);
  Factors inner;
  auto cells = static_cast<double>(units.first_rows.size());
  for (std::size_t f = 0; f < layout.factors.size(); ++f) {
    if (std::count(outer.begin(), outer.end(), f) > 0) continue;
    inner.push_back(f);
    cells *= static_cast<double>(layout.factors[f].labels.size());
  }
  // So many cells hold more absent ones than the engine ever takes.
  std::vector<bool> has_row(static_cast<std::size_t>(std::min(cells, 2e6 + 2 * static_cast<double>(layout.rows))));
  for (std::size_t row = 0; row < layout.rows; ++row) {
    auto cell = static_cast<std::uint64_t>(units.of_row[row]);
    for (const std::size_t f : inner)
      cell = std::min<std::uint64_t>(cell * layout.factors[f].labels.size() + layout.factors[f].codes[row],
                                     has_row.size());
    if (cell < has_row.size()) has_row[static_cast<std::size_t>(cell)] = true;
  }
  std::vector<Level> levels(layout.factors.size());
  for (std::size_t cell = 0; cell < has_row.size(); ++cell) {
    if (has_row[cell]) continue;
    std::size_t rest = cell;
    for (auto f = inner.rbegin(); f != inner.rend(); ++f) {
      levels[*f] = static_cast<Level>(rest % layout.factors[*f].labels.size());
      rest /= layout.factors[*f].labels.size();
    }
    for (const std::size_t f : outer) levels[f] = layout.factors[f].codes[units.first_rows[rest]];
    if (!absent.add(levels)) return;
  }
}

struct CrossedFactor {
  const char* role;
  double levels;
  std::string name = role;
};

/// The factors a, b, c and so on, with the numbers of levels in the option `levels`.
inline std::vector<CrossedFactor> lettered_factors(const Options& options) {
  std::vector<CrossedFactor> factors;
  for (const Value& count : options.value("levels").items())
    factors.push_back({"factors", count.number, std::string(1, static_cast<char>('a' + factors.size()))});
  return factors;
}

/// Generates every cell, last factor fastest, and returns the number of rows. It leaves out a factor with one level.
inline std::size_t generate_crossed(LayoutBuilder& layout, const std::vector<CrossedFactor>& factors,
                                    double replicates = 1) {
  double rows = replicates;
  for (const CrossedFactor& factor : factors) rows *= factor.levels;
  layout.expect_rows(rows);
  std::vector<Level> codes(static_cast<std::size_t>(rows));
  std::size_t run = codes.size();
  for (const CrossedFactor& factor : factors) {
    const auto levels = static_cast<std::size_t>(factor.levels);
    if (levels == 1) continue;
    run /= levels;
    for (std::size_t row = 0; row < codes.size(); ++row) codes[row] = static_cast<Level>(row / run % levels);
    layout.add_factor(factor.role, factor.name, codes);
  }
  return codes.size();
}

}  // namespace designs
