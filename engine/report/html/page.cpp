#include "engine/report/html/page.hpp"

#include <fmt/core.h>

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

void write_table(std::ostream& out, const ReportTable& table) {
  const auto cell = [](const std::string& tag, const ReportTable::Column& column, const std::string& text) {
    const bool is_long = display_width(text) > 28;
    return element(tag + (is_long          ? " class=\"text long\""
                          : column.is_text ? " class=\"text\""
                                           : ""),
                   shorten(text, 300));
  };
  out << element("h3", table.title) << "\n<div class=\"scroll\"><table>\n<thead><tr>";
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
  out << "</table></div>\n" << element("p class=\"quiet\"", rest + table.caption) << '\n';
}

void write_warnings(std::ostream& out, const std::vector<std::string>& warnings) {
  if (warnings.empty()) return;
  out << "<div class=\"warnings\">\n";
  for (const std::string& warning : warnings) out << "<p><strong>Warning.</strong> " << escape(warning) << "</p>\n";
  out << "</div>\n";
}

}  // namespace lacuna::engine::html
