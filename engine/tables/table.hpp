#pragma once

#include "engine/support/mention.hpp"
#include "engine/tables/data_file.hpp"
#include "engine/tables/label_column.hpp"
#include "engine/tables/number_column.hpp"

namespace lacuna::engine {

/// The columns that a spec names. When stacking, the first number is the name of the stacked values.
struct ColumnRequest {
  std::vector<Mention> labels, numbers;

  /// The names that the file's header should have.
  std::vector<std::string> wanted(const DataSpec& data) const;
};

/// Only the requested columns are kept, in the order of the request.
struct Table {
  /// The source of a column that stacking makes.
  static constexpr std::size_t kStacked = static_cast<std::size_t>(-1);

  DataFile file;
  std::vector<LabelColumn> labels;
  std::vector<NumberColumn> numbers;
  std::vector<std::size_t> label_sources, number_sources;  ///< each one's column in the file
  std::vector<std::size_t> stacked;                        ///< the file's columns that were stacked, if any
  std::vector<std::uint32_t> lines;                        ///< of each data row of the file
  std::vector<std::string> warnings, notes;

  /// A stacked table has a row for each stacked cell of a data row.
  std::size_t rows_per_line() const { return stacked.empty() ? 1 : stacked.size(); }
  std::size_t rows() const { return lines.size() * rows_per_line(); }
  std::size_t data_row(std::size_t row) const { return row / rows_per_line() + 1; }
  std::size_t line(std::size_t row) const { return lines[row / rows_per_line()]; }
  /// As in "trial.csv:16".
  std::string place(std::size_t row) const { return file.name + ":" + std::to_string(line(row)); }
};

Table read_table(DataFile file, const DataSpec& data, const ColumnRequest& request);

}  // namespace lacuna::engine
