// The usual spelling of a number, inline for the loops that read a million of them.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "engine/tables/number_spelling.hpp"

namespace lacuna::engine::simple_number {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

inline bool could_be_thousands(std::size_t leading_digits, char first, std::size_t trailing_digits) {
  return trailing_digits == 3 && leading_digits >= 1 && leading_digits <= 3 && first != '0';
}

/// Up to 15 digits and one mark, as nearly all cells are. The digits and the power of ten are then both exact,
/// so one division rounds correctly.
inline bool read(std::string_view text, NumberSpelling& result) {
  static constexpr std::array kPowers{1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                      1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  const bool is_negative = text.starts_with('-');
  if (is_negative) text.remove_prefix(1);
  if (text.empty() || text.size() > 15) return false;
  std::int64_t digits = 0;
  std::size_t at = 0;
  for (; at < text.size() && is_digit(text[at]); ++at) digits = 10 * digits + (text[at] - '0');
  const std::size_t leading = at;
  result.form = NumberSpelling::Form::whole;
  if (at < text.size()) {
    result.mark = text[at];
    if ((result.mark != '.' && result.mark != ',') || text.size() == 1) return false;
    for (++at; at < text.size(); ++at) {
      if (!is_digit(text[at])) return false;
      digits = 10 * digits + (text[at] - '0');
    }
    result.form = could_be_thousands(leading, text[0], at - leading - 1) ? NumberSpelling::Form::ambiguous
                                                                         : NumberSpelling::Form::decided;
  }
  result.value = static_cast<double>(is_negative ? -digits : digits) / kPowers[at - std::min(at, leading + 1)];
  return true;
}

}  // namespace lacuna::engine::simple_number
