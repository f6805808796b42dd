#include "engine/report/csv_writer.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "engine/tables/number_spelling.hpp"

namespace lacuna::engine {

CsvWriter::CsvWriter(std::ostream& out) : out_(out) { out_ << "\xef\xbb\xbf"; }

void CsvWriter::separate() {
  if (!std::exchange(is_first_, false)) line_ += ',';
}

void CsvWriter::cell(std::string_view text) {
  separate();
  // Quotes do not stop a spreadsheet from running =1+1; a leading apostrophe does.
  const bool is_formula =
      text.find_first_of("=+-@\t\r") == 0 && text != "-" && text != "+" && !read_spelling(text).is_number();
  const bool needs_quotes = text.find_first_of(",;\"\t\r\n") != std::string_view::npos || text.starts_with('#');
  if (needs_quotes) line_ += '"';
  if (is_formula) line_ += '\'';
  for (const char c : text) line_.append(c == '"' ? 2 : 1, c);
  if (needs_quotes) line_ += '"';
}

void CsvWriter::cell(double number) {
  separate();
  if (std::isfinite(number)) fmt::format_to(std::back_inserter(line_), "{}", number + 0.0);
}

void CsvWriter::end_row() {
  line_ += "\r\n";
  out_ << line_;
  line_.clear();
  is_first_ = true;
}

}  // namespace lacuna::engine
