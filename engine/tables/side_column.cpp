#include "engine/tables/side_column.hpp"

#include "engine/tables/cell_words.hpp"

namespace lacuna::engine {

std::uint8_t SideColumn::code_of(std::string_view text) {
  if (is_whole()) return static_cast<std::uint8_t>(distinct_.intern(text));
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  if (text.size() > 16 || (!text.empty() && (is_digit(text.front()) || is_digit(text.back())))) return kOther;
  if (const Level known = distinct_.find(text); known != kUnknownLevel) return static_cast<std::uint8_t>(known);
  const bool is_telling = labels().size() < kOther && (summary_word(text) || censored_side(text) != State::observed);
  return is_telling ? static_cast<std::uint8_t>(distinct_.intern(text)) : kOther;
}

}  // namespace lacuna::engine
