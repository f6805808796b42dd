#include "engine/report/html/page.hpp"

#include <fmt/format.h>

#include "engine/support/text.hpp"

namespace lacuna::engine::html {
namespace {

struct EmbeddedFile {
  const char* path;
  const char* contents;
};

// NOLINTNEXTLINE(modernize-avoid-c-arrays): the build writes the entries
constexpr EmbeddedFile kStyleSheets[] = {
#include "style.inc"
};

/// A longer label may break after the colons that join its parts.
constexpr std::size_t kLongestWholeLabel = 10;

/// About the pixels that a column needs on a phone, where its cells wrap.
std::size_t narrowest(const ReportTable::Column& column) {
  constexpr std::size_t kLongestWord = 14;  // longer labels are broken
  std::size_t letters = 0;
  const auto measure = [&](std::string_view text) {
    for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
      end = std::min(text.find_first_of(text.size() > kLongestWholeLabel ? " :" : " ", start), text.size());
      letters = std::max(letters, display_width(text.substr(start, end - start)));
    }
  };
  measure(column.heading);
  for (const std::string& cell : column.cells) measure(cell);
  return 7 + 15 * std::min(letters, kLongestWord) / 2;
}

/// A table too wide for a phone leaves out its details there, if that is enough. Otherwise it folds each row onto
/// several lines: its first cell, then as many as fit.
std::string phone_layout(const ReportTable& table) {
  constexpr std::size_t kPhoneWidth = 330;
  std::size_t total = 0;
  std::size_t details = 0;
  std::size_t widest_number = kPhoneWidth / 6;
  for (const ReportTable::Column& column : table.columns) {
    total += narrowest(column);
    if (column.is_detail) details += narrowest(column);
    if (!column.is_text) widest_number = std::max(widest_number, narrowest(column));
  }
  if (total <= kPhoneWidth) return "";
  if (total - details <= kPhoneWidth) return R"( class="brief")";
  const std::size_t per_line = kPhoneWidth / widest_number;
  const std::size_t cells = std::max<std::size_t>(1, table.columns.size() - 1);
  const std::size_t lines = (cells + per_line - 1) / per_line;
  return fmt::format(R"( class="wide" style="--cells:{}")", (cells + lines - 1) / lines);
}

void write_rows(std::ostream& out, const ReportTable& table) {
  const auto cell = [](const std::string& tag, const ReportTable::Column& column, const std::string& text) {
    const std::size_t width = display_width(text);
    const char* style = width > 28                     ? " class=\"text long\""
                        : width > 14 && column.is_text ? " class=\"text breaks\""
                        : column.is_text               ? " class=\"text\""
                        : column.is_detail             ? " class=\"detail\""
                                                       : "";
    std::string html = element(tag + style, shorten(text, 300));
    for (std::size_t at = 0; text.size() > kLongestWholeLabel && (at = html.find(':', at)) != std::string::npos;)
      html.insert(++at, "<wbr>");
    return html;
  };
  out << "<div class=\"scroll\"><table" << phone_layout(table) << ">\n<thead><tr>";
  for (const ReportTable::Column& column : table.columns) out << cell("th", column, column.heading);
  out << "</tr></thead>\n";
  for (std::size_t row = 0; row < table.rows(); ++row) {
    out << "<tr>";
    for (const ReportTable::Column& column : table.columns) out << cell("td", column, column.cells[row]);
    out << "</tr>\n";
  }
  const std::string rest = table.omitted == 0 ? ""
                                              : fmt::format("The first {} of {} rows; all are in {}. ", table.rows(),
                                                            table.rows() + table.omitted, table.csv);
  write_caption(out << "</table></div>\n", rest + table.caption);
  for (const std::string& note : table.notes) write_caption(out, note);
}

}  // namespace

std::string escape(std::string_view text) {
  const bool is_valid = is_utf8(text);
  std::string safe;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if (c == '&' || c == '<' || c == '>' || c == '"') {
      safe += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '>' ? "&gt;" : "&quot;";
    } else {
      safe += byte < 0x20 ? ' ' : byte >= 0x80 && !is_valid ? '?' : c;
    }
  }
  return safe;
}

std::string element(std::string_view tag, std::string_view text) {
  return fmt::format("<{}>{}</{}>", tag, escape(text), tag.substr(0, tag.find(' ')));
}

void write_document(std::ostream& out, const std::string& title, const std::function<void()>& write_body) {
  out << "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
         "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
      << element("title", title) << "\n<style>\n"
      << kStyleSheets[0].contents << "</style>\n</head>\n<body>\n";
  write_body();
  out << "</body>\n</html>\n";
}

void write_folded(std::ostream& out, const std::string& title, const std::function<void()>& write_body) {
  out << "<details>" << element("summary", title) << '\n';
  write_body();
  out << "</details>\n";
}

void write_caption(std::ostream& out, const std::string& text) {
  if (!text.empty()) out << element("p class=\"quiet\"", text) << '\n';
}

void write_table(std::ostream& out, const ReportTable& table) {
  if (table.is_folded) return write_folded(out, table.title, [&] { write_rows(out, table); });
  write_rows(out << element("h3", table.title) << '\n', table);
}

void write_warnings(std::ostream& out, const std::vector<std::string>& warnings) {
  if (warnings.empty()) return;
  out << "<div class=\"warnings\">\n";
  for (const std::string& warning : warnings) out << "<p><strong>Warning.</strong> " << escape(warning) << "</p>\n";
  out << "</div>\n";
}

}  // namespace lacuna::engine::html
