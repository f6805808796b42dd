#include "engine/tables/data_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <lacuna/error.hpp>

#include "engine/support/file_bytes.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"
#include "engine/tables/column_source.hpp"
#include "engine/tables/header_search.hpp"
#include "engine/tables/text/aligned.hpp"
#include "engine/tables/text/delimited.hpp"
#include "engine/tables/text/encoding.hpp"
#include "engine/tables/xlsx/sheet_choice.hpp"

namespace lacuna::engine {
namespace {

/// Excel's first line "sep=;".
char declared_separator(std::string& text) {
  const std::size_t start = text.starts_with('"') ? 1 : 0;
  if (text.size() < start + 5 || lower_case(text.substr(start, 4)) != "sep=") return 0;
  const char separator = text[start + 4];
  if (separator == '\r' || separator == '\n' || separator == '"' || static_cast<unsigned char>(separator) >= 0x80)
    return 0;
  text.erase(0, text.find_first_of("\r\n"));
  return separator;
}

Candidate open_text(std::string bytes, const DataSpec& data, const std::vector<std::string>& wanted) {
  DecodedText decoded = decode(std::move(bytes), data.name, data.encoding, wanted);
  const char declared = declared_separator(decoded.text);
  const char given = data.separator != 0 ? data.separator : declared;
  const auto text = std::make_shared<const std::string>(std::move(decoded.text));

  Candidate best;
  for (const char separator : given == ' ' ? std::string()
                              : given != 0 ? std::string(1, given)
                                           : std::string(",\t;|")) {
    Candidate next = examine(delimited_source(text, separator, data.name), separator, data.name, data, wanted);
    if (!best.file.source || next.merit() > best.merit()) best = std::move(next);
    if (!wanted.empty() && best.names == distinct_names(wanted)) break;
  }
  if (given == ' ' || (given == 0 && (wanted.empty() || best.names < distinct_names(wanted)))) {
    const auto [line, names] = find_aligned_header(*text, wanted);
    const bool has_other_separator =
        best.regularity > 0.5 && (best.names > 0 || wanted.empty()) && best.file.header_line <= line;
    if (given == ' ' ||
        ((names > best.names || best.regularity == 0 || wanted.empty()) && !has_other_separator && !best.fault)) {
      auto tabbed = std::make_shared<const std::string>(tabs_from_spaces(*text, line, data.name));
      Candidate next = examine(delimited_source(std::move(tabbed), '\t', data.name), ' ', data.name, data, wanted);
      if (given == ' ' || next.merit() > best.merit()) best = std::move(next);
    }
  }
  if (!decoded.guessed.empty()) {
    best.file.notes.push_back(
        fmt::format("{} is not UTF-8, and was read as {}. If its labels look wrong, set data.encoding.", data.name,
                    decoded.guessed));
  }
  return best;
}

}  // namespace

std::string DataFile::place(std::size_t line) const {
  if (line == 0) return name;
  return is_in_memory() ? fmt::format("row {} of the table", line) : fmt::format("{}:{}", name, line);
}

std::string DataFile::list_lines(const std::vector<std::size_t>& lines) const {
  std::vector<std::string> numbers;
  numbers.reserve(lines.size());
  for (const std::size_t line : lines) numbers.push_back(std::to_string(line));
  return fmt::format("{}{} {}", is_in_memory() ? "row" : "line", lines.size() == 1 ? "" : "s", list_some(numbers, 6));
}

std::vector<std::size_t> matching_columns(const DataFile& file, const std::string& name) {
  std::vector<std::size_t> exact;
  std::vector<std::size_t> loose;
  const std::string folded = fold(name);
  for (std::size_t c = 0; c < file.header.size(); ++c) {
    if (file.header[c] == name) exact.push_back(c);
    if (fold(file.header[c]) == folded) loose.push_back(c);
  }
  return exact.empty() ? loose : exact;
}

std::size_t find_column(const DataFile& file, const Mention& name) {
  const std::vector<std::size_t> found = matching_columns(file, name.text);
  if (found.size() == 1) return found[0];
  if (found.empty()) {
    std::vector<std::string> named = file.header;
    std::erase(named, "");
    name.reject(fmt::format(
        "{} has no column {}.\n{}{}", file.name, in_quotes(name.text), suggest(name.text, named, "columns"),
        named.size() == 1 && file.separator != 0 ? " If that is the whole header, set data.separator." : ""));
  }
  throw Error(Fault::bad_input,
              fmt::format("{}: the name {} fits two columns, numbers {} and {}.\nRename one of them.",
                          file.place(file.header_line), in_quotes(name.text), found[0] + 1, found[1] + 1));
}

DataFile open_data(const DataSpec& data, const std::vector<std::string>& wanted) {
  return open_data(read_bytes(data.path, limits::kFileBytes, "data file"), data, wanted);
}

DataFile open_data(std::string bytes, const DataSpec& data, const std::vector<std::string>& wanted) {
  const auto refuse = [&](const std::string& why) { return Error(Fault::bad_input, data.name + ": " + why); };
  if (bytes.starts_with("\xd0\xcf\x11\xe0")) {
    throw refuse(
        "this is an old .xls workbook, or one with a password.\nSave it as .xlsx or CSV with no password: "
        "in a spreadsheet program, or by `soffice --headless --convert-to xlsx FILE`.");
  }
  if (bytes.starts_with("\x1f\x8b"))
    throw refuse("this file is compressed.\nUnpack it, or use `gunzip -c FILE | lacuna run SPEC --data -`.");
  const bool is_workbook = bytes.starts_with("PK\x03\x04");
  Candidate found =
      is_workbook ? open_workbook(std::move(bytes), data, wanted) : open_text(std::move(bytes), data, wanted);
  if (found.fault && (found.rows == 0 || found.names < distinct_names(wanted))) std::rethrow_exception(found.fault);
  if (found.rows == 0)
    throw refuse("the file has no table.\nIt needs a row of column names, then a row for each plot.");
  return std::move(found.file);
}

DataFile open_data(const std::vector<DataColumn>& columns) {
  DataFile file;
  file.name = "table";
  file.source = column_source(columns);
  for (const DataColumn& column : columns) file.header.emplace_back(trim(column.name));
  return file;
}

}  // namespace lacuna::engine
