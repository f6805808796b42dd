// One or more Latin squares. Replicated squares may have their own rows, their own columns, or both.
#pragma once

#include <map>

#include "design_parts.hpp"

namespace designs {

class Squares {
 public:
  /// `alphabets` are the roles that must each be Latin.
  Squares(const Layout& layout, std::vector<const char*> alphabets)
      : layout_(layout),
        alphabets_(std::move(alphabets)),
        row_(layout["row"]),
        column_(layout["column"]),
        by_row_(row_),
        by_column_(column_),
        is_repeat_(layout.rows) {
    find_grids();
  }

  void check(ModelBuilder& model) {
    find_repeats(row_, column_, [&](std::size_t plot, std::size_t earlier) { check_repeat(model, plot, earlier); });
    for (const char* alphabet : alphabets_) {
      check_size(model, layout_[alphabet]);
      check_lines(model, layout_[alphabet], row_, by_row_, "row");
      check_lines(model, layout_[alphabet], column_, by_column_, "column");
    }
    if (alphabets_.size() == 2) check_orthogonal(model, layout_[alphabets_[0]], layout_[alphabets_[1]]);
    strata(model).identify_plots(with_roles(layout_, {"row", "column"}));
  }

  void list_absent(AbsentPlots& absent) const {
    std::vector<Level> levels(layout_.factors.size());
    std::vector<Level> seen_in(column_.labels.size(), kUnknownLevel);
    for (Level row = 0; row < by_row_.levels(); ++row) {
      for (const std::size_t plot : by_row_[row]) seen_in[column_.codes[plot]] = row;
      for (const Level column : grids_[grid_of_row_[row]].columns) {
        if (seen_in[column] == row) continue;
        levels[layout_.index("row")] = row;
        levels[layout_.index("column")] = column;
        for (const char* alphabet : alphabets_)
          levels[layout_.index(alphabet)] = deduce(layout_[alphabet], row, column);
        if (!absent.add(levels)) return;
      }
    }
  }

 private:
  /// Rows and columns that plots join together.
  struct Grid {
    std::vector<Level> rows, columns;
  };

  void find_grids() {
    grid_of_row_.assign(row_.labels.size(), kNoRow);
    std::vector<bool> column_seen(column_.labels.size());
    for (Level start = 0; start < by_row_.levels(); ++start) {
      if (grid_of_row_[start] != kNoRow) continue;
      grid_of_row_[start] = grids_.size();
      Grid grid{{start}, {}};
      for (std::size_t next = 0; next < grid.rows.size(); ++next) {
        for (const std::size_t plot : by_row_[grid.rows[next]]) {
          if (!column_seen[column_.codes[plot]]) join_column(grid, column_.codes[plot]);
          column_seen[column_.codes[plot]] = true;
        }
      }
      grids_.push_back(std::move(grid));
    }
  }

  void join_column(Grid& grid, Level column) {
    grid.columns.push_back(column);
    for (const std::size_t plot : by_column_[column]) {
      std::size_t& owner = grid_of_row_[row_.codes[plot]];
      if (owner == kNoRow) grid.rows.push_back(row_.codes[plot]);
      owner = grids_.size();
    }
  }

  std::string plot_name(std::size_t plot) const {
    return named(row_, row_.codes[plot]) + ", " + named(column_, column_.codes[plot]);
  }

  void check_repeat(ModelBuilder& model, std::size_t plot, std::size_t earlier) {
    for (const char* alphabet : alphabets_) {
      const Factor& letters = layout_[alphabet];
      if (letters.codes[plot] == letters.codes[earlier]) continue;
      model.reject(plot, "this is not a Latin square: the plot at " + plot_name(plot) + " has both " +
                             named(letters, letters.codes[earlier]) + " and " + named(letters, letters.codes[plot]) +
                             ".\nCorrect its row or column. For several squares, write row: [square, row].");
    }
    is_repeat_[plot] = true;
  }

  void check_size(ModelBuilder& model, const Factor& letters) const {
    const std::size_t count = letters.labels.size();
    for (const Grid& grid : grids_) {
      if (grid.rows.size() % count == 0 && grid.columns.size() % count == 0) continue;
      const std::string shape = std::to_string(count) + " levels of " + letters.name.str() + " lie in " +
                                std::to_string(grid.rows.size()) + " rows and " + std::to_string(grid.columns.size()) +
                                " columns";
      if (grid.rows.size() >= count || grid.columns.size() >= count) {
        return model.warn(kNoRow, "this is not a whole Latin square: " + shape +
                                      ". The analysis allows for that; check the row and column labels.");
      }
      const RowsByLevel by_letter(letters);
      Level rarest = 0;
      for (Level level = 1; level < by_letter.levels(); ++level) {
        if (by_letter[level].size() <= by_letter[rarest].size()) rarest = level;
      }
      const std::size_t plot = by_letter[rarest][0];
      model.reject(plot, "this is not a Latin square: " + shape + ".\nCheck the spelling of " + named(letters, rarest) +
                             " at " + plot_name(plot) + ", and the roles in the spec.");
    }
  }

  /// A line that runs through several squares may hold each letter once for each of them.
  void check_lines(ModelBuilder& model, const Factor& letters, const Factor& line, const RowsByLevel& plots,
                   const std::string& direction) const {
    const std::size_t count = letters.labels.size();
    std::vector<std::size_t> uses(count);
    for (Level level = 0; level < plots.levels(); ++level) {
      const Grid& grid = grids_[grid_of_row_[row_.codes[plots[level][0]]]];
      const std::size_t length = &line == &row_ ? grid.columns.size() : grid.rows.size();
      for (const std::size_t plot : plots[level]) {
        if (is_repeat_[plot] || ++uses[letters.codes[plot]] <= (length + count - 1) / count) continue;
        model.reject(plot, "this is not a Latin square: " + named(letters, letters.codes[plot]) +
                               " is repeated in the " + direction + " with " + named(line, level) +
                               ".\nEach level of " + letters.name.str() +
                               " belongs once in every row and column; check that " + direction + " against the plan.");
      }
      for (const std::size_t plot : plots[level]) uses[letters.codes[plot]] = 0;
    }
  }

  void check_orthogonal(ModelBuilder& model, const Factor& latin, const Factor& greek) const {
    const auto pairs = std::uint64_t{latin.labels.size()} * greek.labels.size();
    for (const Grid& grid : grids_) {
      const auto allowed = (std::uint64_t{grid.rows.size()} * grid.columns.size() + pairs - 1) / pairs;
      std::map<std::pair<Level, Level>, std::size_t> uses;
      for (const Level row : grid.rows) {
        for (const std::size_t plot : by_row_[row]) {
          if (is_repeat_[plot] || ++uses[{latin.codes[plot], greek.codes[plot]}] <= allowed) continue;
          model.reject(plot, "this is not a Graeco-Latin square: " + named(latin, latin.codes[plot]) + " meets " +
                                 named(greek, greek.codes[plot]) + " again at " + plot_name(plot) +
                                 ".\nEach pair belongs once in a square; check that row and column against the plan.");
        }
      }
    }
  }

  /// The one letter that both the row and the column of an absent plot still lack, if there is just one.
  Level deduce(const Factor& letters, Level row, Level column) const {
    const Grid& grid = grids_[grid_of_row_[row]];
    const std::size_t count = letters.labels.size();
    std::vector<std::size_t> in_row(count);
    std::vector<std::size_t> in_column(count);
    for (const std::size_t plot : by_row_[row]) ++in_row[letters.codes[plot]];
    for (const std::size_t plot : by_column_[column]) ++in_column[letters.codes[plot]];
    Level found = kUnknownLevel;
    for (std::size_t letter = 0; letter < count; ++letter) {
      if (in_row[letter] * count >= grid.columns.size() || in_column[letter] * count >= grid.rows.size()) continue;
      if (found != kUnknownLevel) return kUnknownLevel;
      found = static_cast<Level>(letter);
    }
    return found;
  }

  const Layout& layout_;
  std::vector<const char*> alphabets_;
  const Factor& row_;
  const Factor& column_;
  RowsByLevel by_row_, by_column_;
  std::vector<bool> is_repeat_;
  std::vector<Grid> grids_;
  std::vector<std::size_t> grid_of_row_;
};

/// Adds the rows and columns of a generated square, and returns its number of plots.
inline std::size_t generate_grid(LayoutBuilder& layout, std::size_t size) {
  layout.expect_rows(static_cast<double>(size) * static_cast<double>(size));
  generate_factor(layout, "row", size * size, [size](std::size_t plot) { return plot / size; });
  generate_factor(layout, "column", size * size, [size](std::size_t plot) { return plot % size; });
  return size * size;
}

}  // namespace designs
