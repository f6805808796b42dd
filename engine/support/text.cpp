#include "engine/support/text.hpp"

#include <fmt/core.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <numeric>

namespace lacuna::engine {
namespace {

constexpr std::array<std::string_view, 8> kWideSpaces{"\u00a0", "\u2007", "\u2009", "\u200b",
                                                      "\u202f", "\u2003", "\u3000", "\ufeff"};

bool is_ascii_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

std::size_t character_width(char32_t character) {
  return character < 0x300 ? 1 : utf8proc_charwidth(static_cast<utf8proc_int32_t>(character));
}

/// NFKC, in which a letter and its separate accent equal the accented letter, and full-width letters the usual ones.
std::string normalized(std::string text) {
  if (std::none_of(text.begin(), text.end(), [](unsigned char c) { return c >= 0x80; })) return text;
  utf8proc_uint8_t* mapped = nullptr;
  const utf8proc_ssize_t size =
      utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &mapped,
                   static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | UTF8PROC_COMPAT));
  if (size >= 0) text.assign(mapped, mapped + size);
  std::free(mapped);
  return text;
}

/// Edits, where swapping two neighbours counts as one.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> above = row;
  std::vector<std::size_t> two_above = row;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    two_above.swap(above);
    above.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        row[j] = std::min(row[j], two_above[j - 2] + 1);
    }
  }
  return row.back();
}

}  // namespace

std::size_t space_length(std::string_view text) {
  if (text.empty()) return 0;
  if (static_cast<unsigned char>(text[0]) < 0x80) return is_ascii_space(text[0]) ? 1 : 0;
  for (const std::string_view space : kWideSpaces) {
    if (text.starts_with(space)) return space.size();
  }
  return 0;
}

std::string_view trim(std::string_view text) {
  while (const std::size_t length = space_length(text)) text.remove_prefix(length);
  while (!text.empty()) {
    std::size_t start = text.size() - 1;
    while (start > 0 && text.size() - start < 4 && (static_cast<unsigned char>(text[start]) & 0xc0U) == 0x80) --start;
    if (space_length(text.substr(start)) == 0) break;
    text = text.substr(0, start);
  }
  return text;
}

char32_t take_character(std::string_view& text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  const std::size_t length = std::min<std::size_t>(text.size(), lead < 0xc0   ? 1
                                                                : lead < 0xe0 ? 2
                                                                : lead < 0xf0 ? 3
                                                                              : 4);
  char32_t character = length == 1 ? lead : lead & (0xffU >> (length + 1));
  for (std::size_t i = 1; i < length; ++i) character = character << 6U | (static_cast<unsigned char>(text[i]) & 0x3fU);
  text.remove_prefix(length);
  return character;
}

void append_character(std::string& text, char32_t character) {
  const unsigned extra = character < 0x80 ? 0 : character < 0x800 ? 1 : character < 0x10000 ? 2 : 3;
  text += static_cast<char>((extra == 0 ? 0 : 0xff80U >> extra) | character >> (6 * extra));
  for (unsigned i = extra; i-- > 0;) text += static_cast<char>(0x80U | (character >> (6 * i) & 0x3fU));
}

bool is_utf8(std::string_view text) {
  std::string again;
  while (!text.empty()) {
    std::array<std::uint64_t, 4> words{};
    if (text.size() >= sizeof words) {
      std::memcpy(words.data(), text.data(), sizeof words);
      if (((words[0] | words[1] | words[2] | words[3]) & 0x8080808080808080ULL) == 0) {
        text.remove_prefix(sizeof words);
        continue;
      }
    }
    const std::string_view before = text;
    const char32_t character = take_character(text);
    again.clear();
    append_character(again, character);
    const bool is_character = character <= 0x10ffff && (character < 0xd800 || character > 0xdfff);
    if (!is_character || again != before.substr(0, before.size() - text.size())) return false;
  }
  return true;
}

std::string lower_case(std::string_view text) {
  std::string lower;
  while (!text.empty()) {
    char32_t character = take_character(text);
    if (character >= 'A' && character <= 'Z') {
      character += 'a' - 'A';
    } else if (character >= 0x80) {
      character = utf8proc_tolower(utf8proc_toupper(static_cast<utf8proc_int32_t>(character)));
    }
    append_character(lower, character);
  }
  return lower;
}

std::string fold(std::string_view text) {
  std::string kept;
  while (!text.empty()) {
    const std::size_t space = space_length(text);
    if (space == 0) kept += text[0];
    text.remove_prefix(std::max<std::size_t>(space, 1));
  }
  return lower_case(normalized(std::move(kept)));
}

std::size_t display_width(std::string_view text) {
  std::size_t width = 0;
  while (!text.empty()) width += character_width(take_character(text));
  return width;
}

std::string shorten(std::string_view text, std::size_t width) {
  const bool fits = text.size() <= width || (text.size() < 8 * width && display_width(text) <= width);
  std::string shown;
  for (std::size_t used = 0; !text.empty();) {
    const char32_t character = take_character(text);
    used += character_width(character);
    if (!fits && (used >= width || shown.size() > 8 * width)) return shown + "…";
    append_character(shown, character < 0x20 || (character >= 0x7f && character < 0xa0) ? U' ' : character);
  }
  return shown;
}

std::string in_quotes(std::string_view text) { return '"' + shorten(text) + '"'; }

std::string join(const std::vector<std::string>& items, std::string_view separator) {
  std::string joined;
  for (std::size_t i = 0; i < items.size(); ++i) joined.append(i > 0 ? separator : "").append(items[i]);
  return joined;
}

std::string list_some(const std::vector<std::string>& items, std::size_t most) {
  const std::size_t shown = std::min(items.size(), most);
  std::string list;
  for (std::size_t i = 0; i < shown; ++i)
    list += (i == 0                  ? ""
             : i + 1 == items.size() ? " and "
                                     : ", ") +
            (items[i].empty() ? "(empty)" : shorten(items[i], 80));
  return shown < items.size() ? fmt::format("{} and {} more", list, items.size() - shown) : list;
}

std::string count_of(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string suggest(std::string_view word, const std::vector<std::string>& choices, std::string_view noun) {
  constexpr std::size_t kLongest = 64;
  const std::string folded = fold(word.substr(0, kLongest));
  std::size_t best = std::max<std::size_t>(2, (folded.size() + 1) / 3 + 1);
  std::string nearest;
  for (const std::string& choice : choices) {
    const std::string other = fold(std::string_view(choice).substr(0, kLongest));
    const bool is_prefix =
        std::min(folded.size(), other.size()) >= 3 && (other.starts_with(folded) || folded.starts_with(other));
    const std::size_t distance = std::min(edit_distance(folded, other), is_prefix ? best - 1 : best);
    if (distance < best && (distance < folded.size() || distance == 0)) {
      best = std::max<std::size_t>(distance, 1);
      nearest = "Did you mean " + in_quotes(choice) + "? ";
    }
  }
  if (choices.empty()) return fmt::format("There are no {}.", noun);
  return fmt::format("{}The {} are {}.", nearest, noun, list_some(choices, 20));
}

std::optional<double> plain_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

}  // namespace lacuna::engine
