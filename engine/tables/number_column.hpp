#pragma once

#include <array>
#include <lacuna/error.hpp>
#include <optional>

#include "engine/support/value_state.hpp"
#include "engine/tables/data_spec.hpp"
#include "engine/tables/number_spelling.hpp"
#include "engine/tables/row_source.hpp"

namespace lacuna::engine {

struct NumberColumn {
  std::string name;
  std::vector<double> values;  ///< NaN where missing
  std::vector<State> states;
  std::vector<double> uppers;  ///< for each row, if any value lies `between` two bounds; otherwise empty
  /// The first cell that is no number. It is kept, so that the other responses can still be analysed.
  std::optional<Error> error;
  std::vector<std::string> warnings;
};

/// Reads a column cell by cell, and settles its decimal mark once it has seen them all.
class NumberColumnReader {
 public:
  /// `file_mark` is the decimal mark that other cells of the file show, or 0.
  NumberColumnReader(std::string name, const DataSpec& data, std::string file_name, char separator, char file_mark,
                     std::size_t expected_rows);

  void add(std::string_view text, CellType type, std::size_t line);
  NumberColumn finish();

 private:
  struct Example {
    std::string text;
    std::size_t line = 0;  ///< 0 until one is seen
  };
  /// The evidence for one mark, point or comma.
  struct Evidence {
    Example decided, ambiguous;
    std::vector<std::uint32_t> ambiguous_rows;
    bool is_grouped = false;
  };

  void add_unusual(std::string_view text, CellType type, std::size_t line);
  void add_number(const NumberSpelling& number, State state, std::string_view text, std::size_t line);
  void add_missing();
  void reject(std::size_t line, std::string_view text, const std::string& message);
  /// Whether `mark` separates thousands in the cells that could be read both ways; nothing if that is not known.
  std::optional<bool> separates_thousands(char mark) const;
  void settle(char mark);
  Evidence& evidence(char mark) { return evidence_[mark == ',' ? 1 : 0]; }
  const Evidence& evidence(char mark) const { return evidence_[mark == ',' ? 1 : 0]; }

  NumberColumn column_;
  std::string file_name_;
  char given_mark_, separator_, file_mark_;
  std::vector<std::string> markers_;
  std::vector<double> marker_values_;
  std::array<Evidence, 2> evidence_;
  /// Whether a cell that reads one way is from 100 to 999, as the neighbours of 1,234 would be.
  bool has_hundreds_ = false;
};

}  // namespace lacuna::engine
