#include "engine/support/csv_writer.hpp"

#include <fmt/compile.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace lacuna::engine {
namespace {

/// Whether what follows a sign is a number, in any country's spelling.
bool is_magnitude(std::string_view text) {
  constexpr std::string_view kDigits = "0123456789";
  const std::string_view mantissa = text.substr(0, text.find_first_not_of("0123456789.,' \u00a0\u2009\u202f"));
  if (mantissa.find_first_of(kDigits) == std::string_view::npos) return false;
  text.remove_prefix(mantissa.size());
  if (text.empty()) return true;
  if (text[0] != 'e' && text[0] != 'E') return false;
  text.remove_prefix(text.size() > 1 && (text[1] == '+' || text[1] == '-') ? 2 : 1);
  return !text.empty() && text.find_first_not_of(kDigits) == std::string_view::npos;
}

bool is_formula(std::string_view text) {
  if (text[0] == '+' || text[0] == '-') return text.size() > 1 && !is_magnitude(text.substr(1));
  return text[0] == '=' || text[0] == '@' || text[0] == '\t' || text[0] == '\r';
}

bool needs_quotes(std::string_view text) {
  const auto is_special = [](char c) {
    return c == ',' || c == ';' || c == '"' || c == '\t' || c == '\r' || c == '\n';
  };
  return text[0] == '#' || std::any_of(text.begin(), text.end(), is_special);
}

}  // namespace

CsvWriter::CsvWriter(std::ostream& out) : out_(out) { out_ << "\xef\xbb\xbf"; }

void CsvWriter::separate() {
  if (!std::exchange(is_first_, false)) buffer_.push_back(',');
}

void CsvWriter::cell(std::string_view text) {
  separate();
  if (text.empty()) return;
  const bool is_quoted = needs_quotes(text);
  if (!is_quoted && !is_formula(text)) {
    buffer_.resize(buffer_.size() + text.size());
    std::copy(text.begin(), text.end(), buffer_.end() - text.size());
    return;
  }
  if (is_quoted) buffer_.push_back('"');
  // Quotes do not stop a spreadsheet from running =1+1; a leading apostrophe does.
  if (is_formula(text)) buffer_.push_back('\'');
  for (const char c : text) {
    if (c == '"') buffer_.push_back(c);
    buffer_.push_back(c);
  }
  if (is_quoted) buffer_.push_back('"');
}

void CsvWriter::cell(double number) {
  separate();
  if (!std::isfinite(number)) return;
  std::array<char, 32> digits;
  buffer_.append(digits.data(), fmt::format_to(digits.data(), FMT_COMPILE("{}"), number + 0.0));
}

void CsvWriter::end_row() {
  buffer_.push_back('\r');
  buffer_.push_back('\n');
  is_first_ = true;
  if (buffer_.size() > 60000) finish();
}

void CsvWriter::finish() {
  out_.write(buffer_.data(), static_cast<std::streamsize>(buffer_.size()));
  buffer_.clear();
}

}  // namespace lacuna::engine
