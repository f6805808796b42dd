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
  number,        ///< stored as a number, so its point is a decimal point
  percent,       ///< a number that its format shows as a percentage
  merged,        ///< repeats the cell above, with which it is merged
  uncalculated,  ///< a formula with no saved value
  binary,        ///< a double in `Record::numbers`, with no text
};

/// A value lies from `lower` to `upper`. They are equal if it is exact, and NaN if it is lost.
struct Ends {
  double lower, upper;
};

/// One row of a file. The fields are trimmed, and are valid until the record is filled again.
struct Record {
  std::vector<std::string_view> fields;
  std::vector<CellType> types;  ///< empty for a text file
  std::vector<Ends> numbers;    ///< empty but for a table in memory
  std::size_t line = 0;
  std::size_t quoted_fields = 0;
  bool starts_quoted = false;
  bool is_hidden = false;
  bool spans_lines = false;
  std::deque<std::string> unescaped;

  std::string_view field(std::size_t column) const { return column < fields.size() ? fields[column] : ""; }
  CellType type(std::size_t column) const { return column < types.size() ? types[column] : CellType::text; }
};

struct DelimitedText {
  std::string_view bytes;
  char separator = 0;
};

/// The start of a line in a text.
struct TextPlace {
  std::size_t offset = 0, line = 1;
};

class RowReader {
 public:
  virtual ~RowReader() = default;
  /// Returns false at the end.
  virtual bool next(Record& record) = 0;

  // These two are for a source that has a `text`.
  /// Where the next row starts.
  virtual TextPlace place() const { return {}; }
  /// Goes on from a place, with the rows that start before the offset `end`.
  virtual void seek(TextPlace /*from*/, std::size_t /*end*/) {}
};

/// A text file, a sheet, or columns in memory. It can be read any number of times.
class RowSource {
 public:
  virtual ~RowSource() = default;
  virtual std::unique_ptr<RowReader> read() const = 0;
  /// A reader for a caller that looks at `text` columns as text, and at `numbers` only as numbers. Other fields may
  /// be empty.
  virtual std::unique_ptr<RowReader> read_only(const std::vector<std::size_t>& /*text*/,
                                               const std::vector<std::size_t>& /*numbers*/) const {
    return read();
  }
  /// A factor's levels in the order to keep, if the source has one for this column.
  virtual std::vector<std::string> levels(std::size_t /*column*/) const { return {}; }
  /// Whether the source knows that a column holds fractions, which are measurements and not labels.
  virtual bool holds_measurements(std::size_t /*column*/) const { return false; }
  /// Empty unless the source is such a text.
  virtual DelimitedText text() const { return {}; }
  /// About how many rows there are.
  virtual std::size_t row_estimate() const = 0;
};

}  // namespace lacuna::engine
