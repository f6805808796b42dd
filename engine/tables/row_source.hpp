#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace lacuna::engine {

enum class CellType : std::uint8_t {
  text,
  number,  ///< stored as a number, so its point is a decimal point
  merged,  ///< repeats the cell above, with which it is merged
};

/// One row of a file. The fields are trimmed, and are valid until the record is filled again.
struct Record {
  std::vector<std::string_view> fields;
  std::vector<CellType> types;  ///< empty for a text file
  std::size_t line = 0;
  bool starts_quoted = false;
  bool spans_lines = false;
  std::deque<std::string> unescaped;

  std::string_view field(std::size_t column) const { return column < fields.size() ? fields[column] : ""; }
  CellType type(std::size_t column) const { return column < types.size() ? types[column] : CellType::text; }
};

class RowReader {
 public:
  virtual ~RowReader() = default;
  /// Returns false at the end.
  virtual bool next(Record& record) = 0;
};

/// A text file, a sheet, or columns in memory. It can be read any number of times.
class RowSource {
 public:
  virtual ~RowSource() = default;
  virtual std::unique_ptr<RowReader> read() const = 0;
  /// About how many rows there are.
  virtual std::size_t row_estimate() const = 0;
};

}  // namespace lacuna::engine
