#include "engine/tables/xlsx/workbook.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>
#include <filesystem>
#include <lacuna/error.hpp>

#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// Rows times their widths. One stray cell far to the right of each row would otherwise make reading quadratic.
constexpr std::size_t kMaxArea = 500'000'000;

std::size_t to_index(std::string_view text, std::size_t fallback, int base = 10) {
  std::size_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, base);
  return error == std::errc() && end == text.data() + text.size() ? value : fallback;
}

struct Reference {
  std::size_t column = 0, line = 0;  ///< both from 1, as in "C7"; 0 if not given
};

Reference read_reference(std::string_view text) {
  Reference place;
  for (; !text.empty() && text[0] >= 'A' && text[0] <= 'Z' && place.column <= limits::kColumns; text.remove_prefix(1)) {
    place.column = 26 * place.column + (text[0] - 'A' + 1);
  }
  place.line = to_index(text, 0);
  return place;
}

/// The text of a string item: its runs, without phonetic hints, and with escapes such as _x000D_ undone.
std::string string_item(pugi::xml_node item) {
  std::string text;
  for (const pugi::xml_node part : item) {
    if (is_named(part.name(), "t")) text += part.child_value();
    if (is_named(part.name(), "r")) text += child_named(part, "t").child_value();
  }
  if (text.find("_x") == std::string::npos) return text;
  std::string plain;
  for (std::string_view rest = text; !rest.empty();) {
    const std::size_t code =
        rest.size() >= 7 && rest.starts_with("_x") && rest[6] == '_' ? to_index(rest.substr(2, 4), 0, 16) : 0;
    if (code == 0) plain += rest[0];
    if (code != 0 && code != '\r') append_character(plain, static_cast<char32_t>(code));
    rest.remove_prefix(code == 0 ? 1 : 7);
  }
  return plain;
}

bool is_date_format(std::size_t id, std::string_view code) {
  if (code.empty())
    return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) || (id >= 50 && id <= 58);
  if (fold(code).starts_with("standard")) return false;
  for (std::size_t i = 0; i < code.size(); ++i) {
    if (code[i] == '"' || code[i] == '[') {
      i = std::min(code.find(code[i] == '"' ? '"' : ']', i + 1), code.size());
    } else if (code[i] == '\\' || code[i] == '_' || code[i] == '*') {
      ++i;
    } else if (std::string_view("ymdhsYMDHS").find(code[i]) != std::string_view::npos) {
      return true;
    }
  }
  return false;
}

std::string iso_date(double serial, bool counts_from_1904) {
  using namespace std::chrono;
  const long total = std::lround(serial * 86400);
  const long day = total / 86400;
  const long second = total % 86400;
  std::string time = fmt::format("{:02}:{:02}:{:02}", second / 3600, second / 60 % 60, second % 60);
  if (day == 0 && !counts_from_1904) return time;
  // Excel counts a 29 February 1900, which never was.
  const sys_days epoch =
      counts_from_1904 ? sys_days(1904y / 1 / 1) : sys_days(1899y / 12 / 30) + days(day < 61 ? 1 : 0);
  const year_month_day date(epoch + days(day));
  return fmt::format("{:04}-{:02}-{:02}{}", static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                     static_cast<unsigned>(date.day()), second == 0 ? "" : " " + time);
}

struct Relationship {
  std::string type, path;
};

std::map<std::string, Relationship> relationships(WorkbookArchive& archive, const std::filesystem::path& owner) {
  std::map<std::string, Relationship> found;
  const auto part = archive.part(owner.parent_path() / "_rels" / (owner.filename().string() + ".rels"));
  if (!part) return found;
  for (const pugi::xml_node link : part->document.document_element()) {
    const std::string_view type = attribute_named(link, "Type");
    const std::filesystem::path target = owner.parent_path() / attribute_named(link, "Target");
    found[std::string(attribute_named(link, "Id"))] = {std::string(type.substr(type.rfind('/') + 1)),
                                                       target.lexically_normal().relative_path()};
  }
  return found;
}

}  // namespace

Workbook::Workbook(std::string bytes, const std::string& file_name) : archive_(std::move(bytes), file_name) {
  std::string main_path = "xl/workbook.xml";
  for (const auto& [id, link] : relationships(archive_, "")) {
    if (link.type == "officeDocument") main_path = link.path;
  }
  const auto main = archive_.part(main_path);
  if (!main) archive_.reject_damaged("it has no list of sheets, so it may be an .ods file or another kind of archive");
  const pugi::xml_node root = main->document.document_element();
  const std::string_view date1904 = attribute_named(child_named(root, "workbookPr"), "date1904");
  counts_from_1904_ = date1904 == "1" || date1904 == "true";

  auto links = relationships(archive_, main_path);
  for (const pugi::xml_node sheet : child_named(root, "sheets")) {
    const Relationship& link = links[std::string(attribute_named(sheet, "id"))];
    const std::string_view state = attribute_named(sheet, "state");
    if (link.type == "worksheet")
      sheets_.push_back({std::string(attribute_named(sheet, "name")), link.path, !state.empty() && state != "visible"});
  }
  if (sheets_.empty()) archive_.reject_damaged("it has no worksheet");
  for (const auto& [id, link] : links) {
    if (link.type == "styles") read_styles(link.path);
    if (link.type != "sharedStrings") continue;
    const auto strings = archive_.part(link.path);
    for (const pugi::xml_node item : strings ? strings->document.document_element() : pugi::xml_node()) {
      if (is_named(item.name(), "si")) shared_strings_.push_back(string_item(item));
    }
  }
}

void Workbook::read_styles(const std::string& path) {
  const auto part = archive_.part(path);
  if (!part) return;
  std::map<std::size_t, Style> custom;
  for (const pugi::xml_node format : child_named(part->document.document_element(), "numFmts")) {
    const std::string_view code = attribute_named(format, "formatCode");
    const std::size_t id = to_index(attribute_named(format, "numFmtId"), 0);
    custom[id] = {is_date_format(id, code),
                  code.size() < 20 && code.find_first_not_of('0') == std::string_view::npos ? code.size() : 0};
  }
  for (const pugi::xml_node style : child_named(part->document.document_element(), "cellXfs")) {
    const std::size_t id = to_index(attribute_named(style, "numFmtId"), 0);
    styles_.push_back(custom.contains(id) ? custom[id] : Style{is_date_format(id, "")});
  }
}

void Workbook::read_cell(pugi::xml_node cell, std::size_t column, CellGrid& grid,
                         std::map<std::size_t, CellGrid::Text>& stored) const {
  const std::string_view type = attribute_named(cell, "t");
  const std::string_view value = child_named(cell, "v").child_value();
  const auto add_text = [&](std::string_view text) { grid.add(column, grid.store(text), CellType::text); };
  if (type == "inlineStr") return add_text(string_item(child_named(cell, "is")));
  if (value.empty()) {
    const pugi::xml_node formula = child_named(cell, "f");
    const bool gives_empty_text = type == "str" && !child_named(cell, "v").empty();
    if (!formula.empty() && !gives_empty_text) add_text("=" + shorten(formula.child_value()));
    return;
  }
  if (type == "s") {
    const std::size_t index = to_index(value, shared_strings_.size());
    if (index >= shared_strings_.size()) archive_.reject_damaged("a cell refers to a string that is not there");
    if (!stored.contains(index)) stored[index] = grid.store(shared_strings_[index]);
    return grid.add(column, stored[index], CellType::text);
  }
  if (type == "b") return add_text(value == "0" ? "FALSE" : "TRUE");
  if (type == "d") return add_text(value.substr(0, value.find("T00:00:00")));
  const std::optional<double> number = type.empty() || type == "n" ? plain_number(trim(value)) : std::nullopt;
  if (!number) return add_text(value);

  const std::size_t index = to_index(attribute_named(cell, "s"), 0);
  const Style style = index < styles_.size() ? styles_[index] : Style{};
  if (style.is_date && *number >= 0 && *number < 3e6) return add_text(iso_date(*number, counts_from_1904_));
  // A spreadsheet shows 15 digits, so 0.1 + 0.2 and 0.3 are the same level. Values typed with more keep them.
  std::string text = fmt::format("{:.15g}", *number);
  if (text.size() > 12) text = fmt::format("{}", *number);
  if (text.size() < style.padded_digits && text.find_first_not_of("0123456789") == std::string::npos) {
    text.insert(0, style.padded_digits - text.size(), '0');
  }
  grid.add(column, grid.store(text), CellType::number);
}

std::unique_ptr<CellGrid> Workbook::read(const Sheet& sheet) {
  const auto part = archive_.part(sheet.path);
  if (!part) archive_.reject_damaged("the sheet " + in_quotes(sheet.name) + " is not in it");
  const pugi::xml_node root = part->document.document_element();
  auto grid = std::make_unique<CellGrid>();
  std::map<std::size_t, CellGrid::Text> stored;
  std::size_t line = 0;
  std::size_t area = 0;
  std::size_t widest_merge = 0;
  for (const pugi::xml_node range : child_named(root, "mergeCells")) {
    const std::string_view text = attribute_named(range, "ref");
    const Reference first = read_reference(text.substr(0, text.find(':')));
    const Reference last = read_reference(text.substr(text.find(':') + 1));
    if (first.column == 0 || first.column > limits::kColumns) continue;
    grid->merge_down(first.column - 1, first.line, last.line);
    widest_merge = std::max(widest_merge, first.column);
  }
  for (const pugi::xml_node row : child_named(root, "sheetData")) {
    const std::size_t next_line = to_index(attribute_named(row, "r"), line + 1);
    if (next_line <= line || next_line > limits::kRows) archive_.reject_damaged("its rows are out of order");
    grid->start_row(line = next_line, false);
    std::size_t column = 0;
    std::size_t width = widest_merge;
    for (const pugi::xml_node cell : row) {
      if (!is_named(cell.name(), "c")) continue;
      const std::size_t stated = read_reference(attribute_named(cell, "r")).column;
      column = stated > 0 ? stated : column + 1;
      if (column > limits::kColumns) archive_.reject_damaged("a cell lies past the last column");
      read_cell(cell, column - 1, *grid, stored);
      if (!cell.first_child().empty()) width = std::max(width, column);
    }
    if ((area += width) > kMaxArea) {
      throw Error(Fault::bad_input,
                  fmt::format("the sheet {} is past the limit of {} cells.\nDelete the stray cells to its right.",
                              in_quotes(sheet.name), kMaxArea));
    }
  }
  return grid;
}

}  // namespace lacuna::engine
