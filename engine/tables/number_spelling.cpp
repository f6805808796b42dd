#include "engine/tables/number_spelling.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "engine/support/text.hpp"
#include "engine/tables/simple_number.hpp"

namespace lacuna::engine {
namespace {

using Form = NumberSpelling::Form;
using simple_number::could_be_thousands;

/// ASCII, with every kind of minus as '-', and spaces and apostrophes as '_'.
std::string to_ascii(std::string_view text) {
  std::string ascii;
  while (!text.empty()) {
    const bool is_space = space_length(text) > 0;
    const char32_t c = take_character(text);
    if (is_space || c == '\'' || c == U'’') {
      ascii += '_';
    } else if (c == U'−' || (c >= U'‐' && c <= U'—') || c == U'－') {
      ascii += '-';
    } else if (c >= U'０' && c <= U'９') {
      ascii += static_cast<char>('0' + (c - U'０'));
    } else {
      ascii += c == U'．' ? '.' : c < 0x80 && c != '_' ? static_cast<char>(c) : '?';
    }
  }
  return ascii;
}

/// Removes the separators from 1,234,567 or the Indian 12,34,567. Returns false if the groups are not like those.
bool ungroup(std::string& digits, char separator) {
  std::vector<std::size_t> sizes{0};
  for (const char c : digits) {
    if (c == separator) {
      sizes.push_back(0);
    } else if (simple_number::is_digit(c)) {
      ++sizes.back();
    } else {
      return false;
    }
  }
  const std::size_t middle = sizes.size() > 2 ? sizes[1] : 3;
  const bool is_valid =
      sizes.back() == 3 && sizes[0] >= 1 && sizes[0] <= middle && digits[0] != '0' &&
      (middle == 3 || (middle == 2 && separator == ',')) &&
      std::all_of(sizes.begin() + 1, sizes.end() - 1, [&](std::size_t size) { return size == middle; });
  std::erase(digits, separator);
  return is_valid;
}

[[gnu::noinline]] NumberSpelling read_general(std::string_view text) {
  std::string body = to_ascii(text);
  const std::string sign = body.starts_with('-') ? "-" : "";
  if (body.starts_with('-') || body.starts_with('+')) body.erase(0, 1);
  const std::size_t exponent_at = std::min(body.find_first_of("eE"), body.size());
  const std::string exponent = body.substr(exponent_at);
  body.resize(exponent_at);
  if (body.find_first_not_of("0123456789.,_") != std::string::npos) return {};

  NumberSpelling result{Form::whole};
  std::string fraction;
  if (const std::size_t last = body.find_last_of(".,"); last != std::string::npos) {
    const bool is_repeated = body.find(body[last]) < last;
    result = {Form::decided, !is_repeated ? body[last] : body[last] == '.' ? ',' : '.'};
    if (!is_repeated) {
      fraction = "." + body.substr(last + 1);
      body.resize(last);
    }
  }
  if (const std::size_t separator = body.find_first_of(".,_"); separator != std::string::npos) {
    result.is_grouped = true;
    if (!ungroup(body, body[separator])) return {};
  } else if (exponent.empty() && !fraction.empty() && could_be_thousands(body.size(), body[0], fraction.size() - 1)) {
    result.form = Form::ambiguous;
  }
  const std::optional<double> value = plain_number(sign + body + fraction + exponent);
  result.value = value.value_or(0);
  return value ? result : NumberSpelling{};
}

}  // namespace

NumberSpelling read_spelling(std::string_view text) {
  NumberSpelling result;
  if (simple_number::read(text, result)) return result;
  return text.empty() || text == "NA" || text.size() > 400 ? NumberSpelling{} : read_general(text);
}

bool is_whole_number(std::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), simple_number::is_digit);
}

bool marks_lost_value(std::string_view text) {
  static constexpr std::array<std::string_view, 12> kMarkers{"na", "n/a", "nan", "null", "#n/a", ".",
                                                             "*",  "-",   "?",   "–",    "—",    "−"};
  return text.empty() || text == "NA" ||
         (text.size() <= 4 && std::find(kMarkers.begin(), kMarkers.end(), lower_case(text)) != kMarkers.end());
}

}  // namespace lacuna::engine
