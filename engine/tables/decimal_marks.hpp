#pragma once

#include <array>
#include <cmath>
#include <optional>

#include "engine/tables/data_file.hpp"
#include "engine/tables/plain_numbers.hpp"

namespace lacuna::engine {

/// A cell to quote in a message.
struct CellExample {
  std::string text;
  std::size_t line = 0;  ///< 0 until one is seen

  explicit operator bool() const { return line != 0; }
  void offer(std::string_view cell, std::size_t at) {
    if (line == 0) *this = {std::string(cell), at};
  }
};

/// Gathers what a column's cells show of its decimal mark, to settle those such as 1,234 that read two ways.
class DecimalMarks {
 public:
  /// `given` is the spec's mark, or 0.
  DecimalMarks(const DataFile& file, std::string column, char given)
      : file_(file), column_(std::move(column)), given_(given) {}

  /// `slot` is the caller's name for the number, which `settle` gives back.
  void see(const NumberSpelling& number, std::string_view text, std::size_t line, std::uint32_t slot) {
    if (number.form == NumberSpelling::Form::whole) return;
    Evidence& seen = evidence(number.mark);
    (number.form == NumberSpelling::Form::decided ? seen.decided : seen.ambiguous).offer(text, line);
    if (number.form == NumberSpelling::Form::ambiguous) seen.ambiguous_slots.push_back(slot);
    seen.is_grouped = seen.is_grouped || number.is_grouped;
  }
  /// Whether a run has only kinds of cell that were seen already, so that none need be kept as an example.
  bool knows(const PlainNumbers& run) const;
  /// For a run that it knows, whose row k has the slot 2·(first_row + k).
  void see(const PlainNumbers& run, std::size_t first_row);
  bool has_decimals() const;

  /// The slots whose mark separates thousands. Throws if the column does not say.
  std::vector<std::uint32_t> settle(std::vector<std::string>& warnings) const;

  /// Whether a cell that reads one way is from 100 to 999, as the neighbours of 1,234 would be.
  bool has_hundreds = false;

 private:
  /// The evidence for one mark, point or comma.
  struct Evidence {
    CellExample decided, ambiguous;
    std::vector<std::uint32_t> ambiguous_slots;
    bool is_grouped = false;
  };

  /// Whether `mark` separates thousands in the cells that could be read both ways; nothing if that is not known.
  std::optional<bool> separates_thousands(char mark) const;
  bool settle(char mark, std::vector<std::string>& warnings) const;
  Evidence& evidence(char mark) { return evidence_[mark == ',' ? 1 : 0]; }
  const Evidence& evidence(char mark) const { return evidence_[mark == ',' ? 1 : 0]; }

  const DataFile& file_;
  std::string column_;
  char given_;
  std::array<Evidence, 2> evidence_;
};

/// As in `trial.csv:16: "9.7S" in column yield `, and then `message`.
Error cell_error(const DataFile& file, const std::string& column, const CellExample& cell, std::string_view message);

}  // namespace lacuna::engine
