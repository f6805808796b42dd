// Finds the table in a file: its encoding, separator or sheet, and its header.
#pragma once

#include <lacuna/engine/options.hpp>

#include "engine/tables/data_spec.hpp"
#include "engine/tables/row_source.hpp"

namespace lacuna::engine {

/// A spec's `fill-down` and `where`, with their columns found.
struct RowSelection {
  std::vector<std::size_t> filled;
  std::vector<std::pair<std::size_t, RowFilter>> filters;
};

struct DataFile {
  std::string name;  ///< for messages
  std::string sheet;
  std::shared_ptr<const RowSource> source;
  std::vector<std::string> header;
  std::size_t header_line = 0;  ///< 0 for a table in memory, whose lines are its rows
  std::size_t units_line = 0;   ///< of a row of units below the header, or 0
  char separator = 0;           ///< 0 for typed cells
  char decimal_mark = 0;        ///< that the first rows show, if they agree
  RowSelection selection;
  std::vector<std::string> notes, warnings;

  bool is_in_memory() const { return header_line == 0; }
  /// As in "trial.csv:16", or "row 16 of the table". Line 0 is the table as a whole.
  std::string place(std::size_t line) const;
  /// As in "lines 4, 9 and 12", or "rows 4, 9 and 12".
  std::string list_lines(const std::vector<std::size_t>& lines) const;
};

/// The columns that `name` fits: exactly, or else across case, spaces and Unicode forms.
std::vector<std::size_t> matching_columns(const DataFile& file, const std::string& name);
/// Throws unless just one fits.
std::size_t find_column(const DataFile& file, const Mention& name);

/// The header is the first row that has the `wanted` names. Without them, it is the first full row.
DataFile open_data(const DataSpec& data, const std::vector<std::string>& wanted);
DataFile open_data(std::string bytes, const DataSpec& data, const std::vector<std::string>& wanted);
DataFile open_data(const std::vector<DataColumn>& columns);

}  // namespace lacuna::engine
