#include "engine/support/text.hpp"

#include <fmt/format.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <numeric>

namespace lacuna::engine {
namespace {

constexpr char32_t kReplacement = 0xfffd;

/// The length of the first character, which it also gives; negative if the bytes there are not UTF-8.
utf8proc_ssize_t decode_first(std::string_view text, utf8proc_int32_t& character) {
  return utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &character);
}

bool is_ascii_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

std::size_t character_width(char32_t character) {
  return character < 0x300 ? 1 : utf8proc_charwidth(static_cast<utf8proc_int32_t>(character));
}

/// NFKC, in which a letter and its separate accent equal the accented letter, and full-width letters the usual ones.
std::string normalized(std::string text) {
  if (is_ascii(text)) return text;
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
  utf8proc_int32_t character = 0;
  const utf8proc_ssize_t length = decode_first(text, character);
  // The zero-width space, the marks of direction, the word joiner and the byte-order mark.
  const bool is_invisible =
      std::u32string_view(U"\u200b\u200e\u200f\u2060\ufeff").find(static_cast<char32_t>(character)) !=
      std::u32string_view::npos;
  return length > 0 && (is_invisible || utf8proc_category(character) == UTF8PROC_CATEGORY_ZS) ? length : 0;
}

std::string plain_spaced(std::string text) {
  for (const std::string_view space : {"\u00a0", "\u2007", "\u202f"}) {
    for (std::size_t at = text.find(space); at != std::string::npos; at = text.find(space, at))
      text.replace(at, space.size(), " ");
  }
  return text;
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
  utf8proc_int32_t character = static_cast<unsigned char>(text[0]);
  const utf8proc_ssize_t length = character < 0x80 ? 1 : decode_first(text, character);
  text.remove_prefix(std::max<utf8proc_ssize_t>(length, 1));
  return length > 0 ? static_cast<char32_t>(character) : kReplacement;
}

void append_character(std::string& text, char32_t character) {
  if (character < 0x80) return text.push_back(static_cast<char>(character));
  if (!utf8proc_codepoint_valid(static_cast<utf8proc_int32_t>(character))) character = kReplacement;
  std::array<utf8proc_uint8_t, 4> bytes{};
  text.append(bytes.data(),
              bytes.data() + utf8proc_encode_char(static_cast<utf8proc_int32_t>(character), bytes.data()));
}

bool is_ascii(std::string_view text) {
  unsigned char bits = 0;
  for (const char c : text) bits |= static_cast<unsigned char>(c);
  return bits < 0x80;
}

bool is_utf8(std::string_view text) {
  constexpr std::size_t kStretch = 256;  // most are plain ASCII, and are passed over at once
  while (!text.empty()) {
    const std::size_t left = text.size() - std::min(text.size(), kStretch);
    if (is_ascii(text.substr(0, kStretch))) text.remove_prefix(text.size() - left);
    for (utf8proc_int32_t character = 0; text.size() > left;) {
      const utf8proc_ssize_t length = decode_first(text, character);
      if (length <= 0) return false;
      text.remove_prefix(length);
    }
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
