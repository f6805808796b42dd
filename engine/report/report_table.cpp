#include "engine/report/report_table.hpp"

#include <sstream>

#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kLineWidth = 100;

/// Words, of which "p = 0.01" counts as one.
std::vector<std::string> unbroken_pieces(const std::string& text) {
  std::istringstream words(text);
  std::vector<std::string> pieces;
  bool follows_sign = false;
  for (std::string word; words >> word;) {
    const bool is_sign = !pieces.empty() && (word == "=" || word == "<" || word == ">");
    (is_sign || follows_sign ? pieces.back() += ' ' : pieces.emplace_back()) += shorten(word, kLineWidth);
    follows_sign = is_sign;
  }
  return pieces;
}

}  // namespace

void write_paragraph(std::ostream& out, const std::string& text, const std::string& indent) {
  if (const std::size_t end = text.find('\n'); end != std::string::npos) {
    write_paragraph(out, text.substr(0, end), indent);
    return write_paragraph(out, text.substr(end + 1), indent);
  }
  std::size_t used = 0;
  for (const std::string& word : unbroken_pieces(text)) {
    if (used > 0 && used + 1 + display_width(word) > kLineWidth) {
      out << '\n';
      used = 0;
    }
    const std::string piece = (used == 0 ? indent : " ") + word;
    out << piece;
    used += display_width(piece);
  }
  if (used > 0) out << '\n';
}

void write_aligned(std::ostream& out, const ReportTable& table) {
  std::vector<std::string> lines(table.rows() + 1);
  for (const ReportTable::Column& column : table.columns) {
    std::vector<std::string> cells{shorten(column.heading, kLineWidth)};
    std::size_t width = display_width(cells[0]);
    for (const std::string& cell : column.cells) {
      width = std::max(width, display_width(cells.emplace_back(shorten(cell, kLineWidth))));
    }
    for (std::size_t row = 0; row < lines.size(); ++row) {
      const std::string padding(width - display_width(cells[row]), ' ');
      lines[row] += "  " + (column.is_text ? cells[row] + padding : padding + cells[row]);
    }
  }
  write_paragraph(out << '\n', shorten(table.title, 2 * kLineWidth));
  for (const std::string& line : lines) out << line.substr(0, line.find_last_not_of(' ') + 1) << '\n';
  if (table.omitted > 0) {
    out << "  ... and " << count_of(table.omitted, "more row") << ": --out DIR writes them all to " << table.csv
        << ".\n";
  }
  write_paragraph(out, table.caption, "  ");
  for (const std::string& note : table.notes) write_paragraph(out, note, "  ");
}

}  // namespace lacuna::engine
