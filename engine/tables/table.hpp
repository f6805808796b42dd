#pragma once

#include "engine/support/mention.hpp"
#include "engine/tables/data_file.hpp"
#include "engine/tables/label_column.hpp"
#include "engine/tables/number_column.hpp"
#include "engine/tables/side_column.hpp"

namespace lacuna::engine {

/// The columns that a spec names. When stacking, the first number is the name of the stacked values.
struct ColumnRequest {
  std::vector<Mention> labels, numbers;
  std::vector<Mention> limits = {};  ///< numbers that serve only as the limits, totals or exposures of others
  /// For each of the first `numbers` that is a response: whether the spec gives it limits.
  std::vector<bool> responses = {};
  std::vector<std::string> labels_of_numbers = {};  ///< those of `labels` that may be among `numbers` too
  bool takes_answers = false;                       ///< in a response, yes and no stand for 1 and 0

  /// The names that the file's header should have.
  std::vector<std::string> wanted(const DataSpec& data) const;
};

/// The requested columns are kept whole, in the order of the request.
struct Table {
  /// The source of a column that stacking makes.
  static constexpr std::size_t kStacked = static_cast<std::size_t>(-1);

  DataFile file;
  std::vector<LabelColumn> labels;
  std::vector<NumberColumn> numbers, limits;
  std::vector<SideColumn> sides;                           ///< the unused columns nearest to the used ones
  std::vector<std::size_t> label_sources, number_sources;  ///< each one's column in the file
  std::vector<std::size_t> stacked;                        ///< the file's columns that were stacked, if any
  std::vector<std::uint32_t> lines;                        ///< of each data row that was selected
  std::vector<std::uint32_t> positions;                    ///< of each among all data rows; empty without a filter
  std::vector<std::string> warnings, notes;

  /// A stacked table has a row for each stacked cell of a data row.
  std::size_t rows_per_line() const { return stacked.empty() ? 1 : stacked.size(); }
  std::size_t rows() const { return lines.size() * rows_per_line(); }
  std::size_t data_row(std::size_t row) const {
    return positions.empty() ? row / rows_per_line() + 1 : positions[row / rows_per_line()];
  }
  std::size_t line(std::size_t row) const { return lines[row / rows_per_line()]; }
  /// As in "trial.csv:16".
  std::string place(std::size_t row) const { return file.place(line(row)); }
  std::uint8_t side_code(const SideColumn& side, std::size_t row) const { return side.codes[row / rows_per_line()]; }
};

/// With 0 `threads` it uses every core. The table does not depend on them.
Table read_table(DataFile file, const DataSpec& data, const ColumnRequest& request, std::size_t threads = 1);

/// As in "lines 4, 9 and 12", for rows in order.
std::string list_lines(const Table& table, const std::vector<std::uint32_t>& rows);

}  // namespace lacuna::engine
