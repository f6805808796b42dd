#include "engine/tables/xlsx/number_format.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "engine/support/text.hpp"
#include "engine/tables/cell_spelling.hpp"
#include "engine/tables/cell_words.hpp"

namespace lacuna::engine {
namespace {

constexpr std::int64_t kDaySeconds = 86400;
constexpr double kYearDays = 366;
constexpr double kLastSerial = 3e6;

/// Hours may pass 24.
std::string clock_time(std::int64_t seconds) {
  return fmt::format("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
}

/// A time that is no date keeps its fraction of a second, which may be all that tells two levels apart.
std::string length_of_time(double days) {
  const std::int64_t milliseconds = std::llround(std::abs(days) * kDaySeconds * 1000);
  const std::string fraction = milliseconds % 1000 == 0 ? "" : fmt::format(".{:03}", milliseconds % 1000);
  return (days < 0 ? "-" : "") + clock_time(milliseconds / 1000) + fraction;
}

std::string iso_date(double serial, bool counts_from_1904) {
  using namespace std::chrono;
  const std::int64_t total = std::llround(serial * kDaySeconds);
  const std::int64_t day = total / kDaySeconds;
  // Excel counts a 29 February 1900, which never was.
  const sys_days epoch =
      counts_from_1904 ? sys_days(1904y / 1 / 1) : sys_days(1899y / 12 / 30) + days(day < 61 ? 1 : 0);
  const year_month_day date(epoch + days(day));
  return fmt::format("{:04}-{:02}-{:02}{}", static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                     static_cast<unsigned>(date.day()),
                     total % kDaySeconds == 0 ? "" : " " + clock_time(total % kDaySeconds));
}

/// A spreadsheet shows 15 digits, so 0.1 + 0.2 is 0.3. Values typed with more keep them.
std::string all_digits(double number, std::size_t padded_digits) {
  std::string text = fmt::format("{:.15g}", number);
  if (text.size() > 12) text = fmt::format("{}", number);
  if (text.size() < padded_digits && is_whole_number(text)) text.insert(0, padded_digits - text.size(), '0');
  return text;
}

}  // namespace

NumberFormat::NumberFormat(std::string_view code) {
  do {
    sections_.push_back(take_section(code));
  } while (!code.empty() && sections_.size() < 3);
}

NumberFormat NumberFormat::built_in(std::size_t id) {
  const auto is_from = [id](std::size_t first, std::size_t last) { return id >= first && id <= last; };
  if (id == 9 || id == 10 || id == 67 || id == 68) return NumberFormat("0%");
  if (id == 46 || id == 79) return NumberFormat("[h]:mm:ss");
  if (is_from(18, 21) || is_from(32, 33) || is_from(45, 47) || is_from(75, 76) || is_from(78, 80))
    return NumberFormat("h:mm");
  const bool is_date = is_from(14, 22) || is_from(27, 36) || is_from(50, 58) || is_from(71, 81);
  return NumberFormat(is_date ? "d" : "");
}

void NumberFormat::Section::read_bracket(std::string_view inside) {
  const std::size_t operand_at = std::min(inside.find_first_not_of("<>="), inside.size());
  if (const std::optional<double> number = plain_number(trim(inside.substr(operand_at))); number && operand_at > 0) {
    comparison = inside.substr(0, operand_at);
    operand = *number;
  }
  is_elapsed = is_elapsed || (!inside.empty() && inside.find_first_not_of("hmsHMS") == std::string_view::npos);
}

bool NumberFormat::Section::holds_for(double number) const {
  return comparison.find(number < operand ? '<' : number > operand ? '>' : '=') != std::string::npos;
}

NumberFormat::Section NumberFormat::take_section(std::string_view& code) {
  Section section;
  const std::size_t zeros = std::min(code.find_first_not_of('0'), code.size());
  if (zeros == code.size() && zeros < 20) section.padded_digits = zeros;
  const auto take_until = [&](char end) {
    const std::string_view inside = code.substr(0, code.find(end));
    code.remove_prefix(std::min(code.size(), inside.size() + 1));
    return inside;
  };
  const auto add_literal = [&](std::string_view text) {
    (section.has_digits ? section.suffix : section.prefix) += text;
  };
  bool has_month_or_minute = false;
  while (!code.empty()) {
    const std::string start = lower_case(code.substr(0, 8));
    if (start.starts_with("general") || start == "standard") {
      section.has_digits = true;
      code.remove_prefix(start == "standard" ? 8 : 7);
      continue;
    }
    const std::string_view before = code;
    const char32_t c = take_character(code);
    const auto is_any = [c](std::u32string_view letters) { return letters.find(c) != std::u32string_view::npos; };
    if (c == ';') break;
    if (c == '"') {
      add_literal(take_until('"'));
    } else if (c == '[') {
      section.read_bracket(take_until(']'));
    } else if (is_any(U"\\_*") && !code.empty()) {
      const char32_t next = take_character(code);
      if (c == '\\') append_character(section.has_digits ? section.suffix : section.prefix, next);
    } else if (is_any(U"0#?@ydYDhsHSmM%")) {
      section.has_digits = section.has_digits || c != '%';
      section.is_percent = section.is_percent || c == '%';
      section.has_date = section.has_date || is_any(U"ydYD");
      section.has_time = section.has_time || is_any(U"hsHS");
      has_month_or_minute = has_month_or_minute || is_any(U"mM");
    } else if (!section.has_digits || !is_any(U".,")) {
      add_literal(before.substr(0, before.size() - code.size()));
    }
  }
  section.has_date = section.has_date || (has_month_or_minute && !section.has_time && !section.is_elapsed);
  return section;
}

const NumberFormat::Section& NumberFormat::section_for(double number) const {
  for (std::size_t k = 0; k + 1 < sections_.size(); ++k) {
    const Section& section = sections_[k];
    const bool by_place = k == 1 ? number < 0 : number > 0 || (number == 0 && sections_.size() == 2);
    if (section.comparison.empty() ? by_place : section.holds_for(number)) return section;
  }
  static const Section kGeneral;
  const Section& last = sections_.back();
  return last.comparison.empty() || last.holds_for(number) ? last : kGeneral;
}

NumberFormat::Shown NumberFormat::show(double number, bool counts_from_1904) const {
  const Section& section = section_for(number);
  const bool is_temporal =
      (section.has_date || section.has_time || section.is_elapsed) && std::abs(number) < kLastSerial;
  // Day 0 is no date in the 1900 system, but it is 1 January in the other.
  const bool is_first_day = number >= 0 && number < 1 && !(counts_from_1904 && section.has_date);
  const bool is_length = section.is_elapsed || (!section.has_date && number >= 0 && number < kYearDays);
  if (is_temporal && (is_length || is_first_day)) return {length_of_time(number), CellType::text};
  if (is_temporal && number >= 0) return {iso_date(number, counts_from_1904), CellType::text};

  const CellType type = section.is_percent ? CellType::percent : CellType::number;
  std::string digits = all_digits(number, section.padded_digits);
  if (section.prefix.empty() && censored_side(section.suffix) != State::observed)
    return {digits + section.suffix, CellType::text};
  if (section.prefix.empty()) return {std::move(digits), type};
  if (!section.has_digits) {
    const bool is_bound = censored_side(section.prefix) != State::observed;
    return is_bound ? Shown{section.prefix, CellType::text} : Shown{std::move(digits), type};
  }
  const State side = read_cell(section.prefix + "1").state;
  return {(side == State::below ? "<" : side == State::above ? ">" : "") + digits, type};
}

}  // namespace lacuna::engine
