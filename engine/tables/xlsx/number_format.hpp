#pragma once

#include <string>
#include <vector>

#include "engine/tables/row_source.hpp"

namespace lacuna::engine {

/// What a cell's number format (ECMA-376 part 1, 18.8.30 and 18.8.31) says that its number means.
class NumberFormat {
 public:
  /// General.
  NumberFormat() : NumberFormat("") {}
  explicit NumberFormat(std::string_view code);
  static NumberFormat built_in(std::size_t id);

  struct Shown {
    std::string text;
    CellType type;
  };
  /// The number with all its digits, or the date, time or bound that the format makes of it.
  Shown show(double number, bool counts_from_1904) const;

 private:
  /// A code has up to four of these, for different numbers and for text.
  struct Section {
    std::string comparison;  ///< as in [<=5]; empty if the section's place says which numbers it takes
    double operand = 0;
    std::string prefix, suffix;     ///< the literal text before the first digit, and after it
    std::size_t padded_digits = 0;  ///< for a format such as 000
    bool has_digits = false, is_percent = false;
    bool has_date = false, has_time = false, is_elapsed = false;

    void read_bracket(std::string_view inside);
    bool holds_for(double number) const;
  };

  /// Removes the first section from `code`.
  static Section take_section(std::string_view& code);
  const Section& section_for(double number) const;

  std::vector<Section> sections_;
};

}  // namespace lacuna::engine
