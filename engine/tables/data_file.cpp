#include "engine/tables/data_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <lacuna/error.hpp>
#include <map>
#include <set>

#include "engine/support/file_bytes.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"
#include "engine/tables/number_spelling.hpp"
#include "engine/tables/text/aligned.hpp"
#include "engine/tables/text/delimited.hpp"
#include "engine/tables/text/encoding.hpp"
#include "engine/tables/xlsx/workbook.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kSampleRows = 300;
constexpr std::size_t kSampleBytes = 4U << 20U;

struct SampleRow {
  std::vector<std::string> fields;  ///< without empty ones at the end
  std::size_t line = 0, filled = 0;
  bool is_typed = false;

  bool is_comment() const { return fields[0].starts_with('#') && (fields[0].size() > 1 || filled == 1); }
};

/// One way to read a file, and how well its first rows fit.
struct Candidate {
  DataFile file;
  std::size_t names = 0;  ///< of those wanted, in the header
  double regularity = 0;  ///< the share of rows that have the usual width, if that is 2 or more
  std::size_t rows = 0;
  std::exception_ptr fault;

  auto merit() const { return std::pair(names, regularity); }
};

std::vector<SampleRow> sample_rows(const RowSource& source, std::exception_ptr& fault) {
  std::vector<SampleRow> rows;
  const auto reader = source.read();
  Record record;
  try {
    for (std::size_t bytes = 0; rows.size() < kSampleRows && bytes < kSampleBytes && reader->next(record);) {
      SampleRow row{{record.fields.begin(), record.fields.end()}, record.line, 0, !record.types.empty()};
      while (!row.fields.empty() && row.fields.back().empty()) row.fields.pop_back();
      for (const std::string& field : row.fields) {
        row.filled += static_cast<std::size_t>(!field.empty());
        bytes += field.size() + 1;
      }
      if (row.filled > 0) rows.push_back(std::move(row));
    }
  } catch (const Error&) {
    fault = std::current_exception();  // it may be the wrong separator's doing; if not, reading meets it again
  }
  return rows;
}

std::vector<std::string> as_header(const SampleRow& row) {
  std::vector<std::string> header = row.fields;
  if (row.is_comment()) header[0] = trim(std::string_view(header[0]).substr(1));
  return header;
}

std::size_t count_names(const SampleRow& row, const std::set<std::string>& wanted) {
  std::set<std::string> found;
  const auto look_up = [&](const std::string& name) {
    if (std::string folded = fold(name); wanted.contains(folded)) found.insert(std::move(folded));
  };
  std::for_each(row.fields.begin(), row.fields.end(), look_up);
  if (row.is_comment()) look_up(row.fields[0].substr(1));
  return found.size();
}

/// R's write.table leaves the column of row numbers out of the header.
bool has_row_numbers(const std::vector<SampleRow>& rows, std::size_t header) {
  double previous = 0;
  for (std::size_t i = header + 1; i < rows.size(); ++i) {
    const double number = plain_number(rows[i].fields[0]).value_or(0);
    if (rows[i].fields.size() != rows[header].fields.size() + 1 || number <= previous) return false;
    previous = number;
  }
  return previous > 2;
}

char shown_decimal_mark(const std::vector<SampleRow>& rows, std::size_t header) {
  std::set<char> marks;
  for (std::size_t i = header + 1; i < rows.size() && !rows[i].is_typed; ++i) {
    for (const std::string& field : rows[i].fields) {
      if (const NumberSpelling number = read_spelling(field); number.form == NumberSpelling::Form::decided)
        marks.insert(number.mark);
    }
  }
  return marks.size() == 1 ? *marks.begin() : '\0';
}

/// The first row that is about as full as the usual one, since titles are shorter and may end in a number.
std::size_t first_full_row(const std::vector<SampleRow>& rows, std::size_t usual_width) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (!rows[i].is_comment() && rows[i].filled >= std::max<std::size_t>(2, usual_width * 3 / 4)) return i;
  }
  return 0;
}

Candidate examine(std::shared_ptr<const RowSource> source, char separator, const std::vector<std::string>& wanted) {
  Candidate found;
  const std::vector<SampleRow> rows = sample_rows(*source, found.fault);
  found.file.source = std::move(source);
  found.file.separator = separator;
  found.rows = rows.size();
  if (rows.empty()) return found;

  std::map<std::size_t, std::size_t> widths;
  for (const SampleRow& row : rows) ++widths[row.fields.size()];
  const auto usual = std::max_element(widths.rbegin(), widths.rend(),
                                      [](const auto& a, const auto& b) { return a.second < b.second; });
  std::size_t header = first_full_row(rows, usual->first);

  std::set<std::string> folded;
  for (const std::string& name : wanted) folded.insert(fold(name));
  bool in_comment = false;
  for (std::size_t i = 0; i < rows.size() && (found.names < folded.size() || in_comment); ++i) {
    const std::size_t names = count_names(rows[i], folded);
    if (names < found.names || names == 0 || (names == found.names && (!in_comment || rows[i].is_comment()))) continue;
    header = i;
    found.names = names;
    in_comment = rows[i].is_comment();
  }
  const bool keeps_hash = folded.contains(fold(rows[header].fields[0]));
  found.file.header = keeps_hash ? rows[header].fields : as_header(rows[header]);
  found.file.header_line = rows[header].line;
  if (separator != ',' && has_row_numbers(rows, header)) found.file.header.insert(found.file.header.begin(), "");
  found.file.decimal_mark = shown_decimal_mark(rows, header);
  if (found.file.header.size() >= 2 && usual->first >= 2 && header < rows.size() / 2 + 1) {
    // Decimal commas split rows evenly too, but they leave the header whole.
    const bool header_leads =
        header == 0 || std::none_of(rows[header].fields.begin(), rows[header].fields.end(),
                                    [](const std::string& f) { return f.find_first_of(";\t") != std::string::npos; });
    found.regularity = static_cast<double>(usual->second) / static_cast<double>(rows.size()) * (header_leads ? 1 : 0.1);
  }
  return found;
}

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

std::size_t distinct_names(const std::vector<std::string>& wanted) {
  std::set<std::string> folded;
  for (const std::string& name : wanted) folded.insert(fold(name));
  return folded.size();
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
    Candidate next = examine(delimited_source(text, separator, data.name), separator, wanted);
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
      Candidate next = examine(delimited_source(std::move(tabbed), '\t', data.name), ' ', wanted);
      if (given == ' ' || next.merit() > best.merit()) best = std::move(next);
    }
  }
  if (!decoded.guessed.empty()) {
    best.file.notes.push_back(
        fmt::format("{} is not UTF-8, and was read as {}. If its labels look wrong, set data.encoding.", data.name,
                    decoded.guessed));
  }
  best.file.name = data.name;
  return best;
}

Candidate open_workbook(std::string bytes, const DataSpec& data, const std::vector<std::string>& wanted) {
  Workbook workbook(std::move(bytes), data.name);
  std::vector<std::string> names;
  for (const Workbook::Sheet& sheet : workbook.sheets()) names.push_back(sheet.name);
  const auto examine_sheet = [&](const Workbook::Sheet& sheet) {
    Candidate found = examine(workbook.read(sheet), 0, wanted);
    found.file.sheet = sheet.name;
    found.file.name = fmt::format("{}[{}]", data.name, shorten(sheet.name));
    return found;
  };
  if (!data.sheet.empty()) {
    auto chosen = std::find(names.begin(), names.end(), data.sheet);
    if (chosen == names.end())
      chosen =
          std::find_if(names.begin(), names.end(), [&](const auto& name) { return fold(name) == fold(data.sheet); });
    if (chosen != names.end()) return examine_sheet(workbook.sheets()[chosen - names.begin()]);
    const double position = plain_number(data.sheet).value_or(0);
    if (position >= 1 && position <= static_cast<double>(names.size()) && data.sheet.find('.') == std::string::npos) {
      return examine_sheet(workbook.sheets()[static_cast<std::size_t>(position) - 1]);
    }
    throw Error(Fault::bad_input, fmt::format("{}: there is no sheet {}.\n{}", data.name, in_quotes(data.sheet),
                                              suggest(data.sheet, names, "sheets")));
  }
  Candidate best;
  std::vector<std::string> fitting;
  for (const Workbook::Sheet& sheet : workbook.sheets()) {
    if (sheet.hidden) continue;
    Candidate next = examine_sheet(sheet);
    if (!wanted.empty() && next.names == distinct_names(wanted)) fitting.push_back(in_quotes(sheet.name));
    const auto merit = [](const Candidate& c) { return std::tuple(c.names, c.regularity > 0, c.rows); };
    if (!best.file.source || merit(next) > merit(best)) best = std::move(next);
  }
  if (fitting.size() > 1) {
    throw Error(
        Fault::bad_input,
        fmt::format("{}: the sheets {} all have the spec's columns.\nChoose one, as in data: {{file: {}, sheet: {}}}.",
                    data.name, list_some(fitting), data.name, fitting[0]));
  }
  return best;
}

}  // namespace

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
  file.source = std::make_shared<CellGrid>(columns);
  for (const DataColumn& column : columns) file.header.emplace_back(trim(column.name));
  return file;
}

}  // namespace lacuna::engine
