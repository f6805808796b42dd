#pragma once

#include <string_view>

namespace lacuna::engine {

/// One cell's text as a number, and what its spelling says about the decimal mark.
struct NumberSpelling {
  enum class Form {
    none,
    whole,      ///< 12 or 1 234: no mark
    decided,    ///< 1.5, 0,123, 1,234.5 or 1.234.567: it reads one way only
    ambiguous,  ///< 1.234 or 1,234: a decimal mark, or a thousands separator
  };

  Form form = Form::none;
  char mark = 0;  ///< the decimal mark that it has or implies; if ambiguous, the mark that it has
  bool is_grouped = false;
  double value = 0;  ///< if ambiguous, with the mark read as decimal

  bool is_number() const { return form != Form::none; }
  /// Whether it is from 100 to 999 in size however it is read, as the neighbours of 1,234 would be.
  bool is_in_hundreds() const {
    const double size = value < 0 ? -value : value;
    return size >= 100 && size < 1000 && form != Form::ambiguous;
  }
};

NumberSpelling read_spelling(std::string_view text);

/// Digits and nothing else.
bool is_whole_number(std::string_view text);

/// Empty, NA, N/A, NaN, null, #N/A, a point, an asterisk, a dash or a question mark, in any case.
bool marks_lost_value(std::string_view text);

}  // namespace lacuna::engine
