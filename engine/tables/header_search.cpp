#include "engine/tables/header_search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <span>

#include "engine/support/text.hpp"
#include "engine/tables/cell_spelling.hpp"
#include "engine/tables/cell_words.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kSampleRows = 300;
constexpr std::size_t kSampleBytes = 4U << 20U;

struct SampleRow {
  std::vector<std::string> fields;  ///< without empty ones at the end
  std::size_t line = 0, filled = 0;
  bool is_typed = false;
  std::size_t width = 0, quoted = 0;  ///< all its fields, and those in quotes
  bool starts_quoted = false;

  std::string_view field(std::size_t column) const {
    return column < fields.size() ? fields[column] : std::string_view();
  }
  bool is_comment() const { return fields[0].starts_with('#') && (fields[0].size() > 1 || filled == 1); }
};
using Sample = std::span<const SampleRow>;

std::vector<SampleRow> sample_rows(const RowSource& source, std::exception_ptr& fault) {
  std::vector<SampleRow> rows;
  const auto reader = source.read();
  Record record;
  try {
    for (std::size_t bytes = 0; rows.size() < kSampleRows && bytes < kSampleBytes && reader->next(record);) {
      SampleRow row{{record.fields.begin(), record.fields.end()},
                    record.line,
                    0,
                    !record.types.empty(),
                    record.fields.size(),
                    record.quoted_fields,
                    record.starts_quoted};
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

bool holds_value(const std::string& field) { return read_cell(field).is_value(); }

bool all_differ(Sample rows, std::size_t column) {
  std::set<std::string_view> seen;
  return std::all_of(rows.begin(), rows.end(),
                     [&](const SampleRow& row) { return seen.insert(row.field(column)).second; });
}

enum class RowNames { absent, doubtful, present };

/// R's write.table leaves the row names out of the header. If the last column is empty too, the rows look like ones
/// that merely end in a separator, and only R's quotes tell the two apart.
RowNames find_row_names(const SampleRow& header, Sample rows, char separator, const DataSpec& data,
                        const std::set<std::string>& wanted) {
  const auto every = [&](auto holds) { return std::all_of(rows.begin(), rows.end(), holds); };
  const std::size_t names = header.fields.size();
  const auto is_longer = [&](const SampleRow& row) {
    return row.width == header.width + 1 || row.fields.size() == names + 1;
  };
  if (rows.size() < 3 || separator == 0 || !every(is_longer) || !all_differ(rows, 0)) return RowNames::absent;

  const bool is_numbered = every([](const SampleRow& row) { return is_whole_number(row.fields[0]); });
  const bool is_quoted = header.quoted >= names && every([](const SampleRow& row) { return row.starts_quoted; });
  const bool counts_up = is_numbered && std::is_sorted(rows.begin(), rows.end(), [](const auto& a, const auto& b) {
                           return plain_number(a.fields[0]) < plain_number(b.fields[0]);
                         });
  if (!every([&](const SampleRow& row) { return row.fields.size() <= names; })) {
    // Unquoted decimal commas lengthen every row too.
    const bool may_be_split = separator == ',' && every([&](const SampleRow& row) {
                                return row.fields.size() <= names || is_whole_number(row.fields.back());
                              });
    const bool is_shown = is_quoted ? is_numbered || !may_be_split : counts_up && separator != ',';
    return is_shown ? RowNames::present : RowNames::absent;
  }
  // A column that the spec uses is not empty, and does not number the rows.
  if (wanted.contains(fold(header.fields.back()))) return RowNames::absent;
  const bool first_is_id = names_identifier(header.fields[0]) && !all_differ(rows, 1);
  const bool quotes_only_text = !every([](const SampleRow& row) { return row.quoted >= row.filled; });
  if (is_quoted && is_numbered && quotes_only_text) return first_is_id ? RowNames::doubtful : RowNames::present;
  // Only in a wide table does a role have another label in each row.
  const bool is_first_wanted = wanted.contains(fold(header.fields[0]));
  if (is_first_wanted && !data.stack_columns.empty()) return RowNames::absent;
  if (is_first_wanted && is_quoted && quotes_only_text && rows.size() < kSampleRows / 2) return RowNames::present;
  const bool is_plausible = (is_quoted || counts_up) && !first_is_id;
  return is_plausible ? RowNames::doubtful : RowNames::absent;
}

/// Whether the first of `rows` gives units: it has no number and no label of the rows below it, and it has words
/// above a column of numbers.
bool starts_with_units(Sample rows) {
  if (rows.size() < 3 || rows[0].is_comment()) return false;
  const Sample below = rows.subspan(1);
  bool has_unit = false;
  bool has_word_over_numbers = false;
  bool has_word_over_labels = false;
  for (std::size_t c = 0; c < rows[0].fields.size(); ++c) {
    const std::string& text = rows[0].fields[c];
    if (marks_lost_value(text)) continue;
    std::size_t values = 0;
    std::size_t words = 0;
    if (holds_value(text) || censored_side(text) != State::observed || is_error_cell(text)) return false;
    for (const SampleRow& row : below) {
      if (row.field(c) == text) return false;
      if (!marks_lost_value(row.field(c))) ++(holds_value(row.fields[c]) ? values : words);
    }
    (values > words ? has_word_over_numbers : has_word_over_labels) = true;
    has_unit = has_unit || (values > words && looks_like_unit(text));
  }
  return has_unit || (has_word_over_numbers && !has_word_over_labels && rows[0].fields[0].empty());
}

/// Settles what lies between the header and the first plot.
void read_below_header(DataFile& file, const SampleRow& header, Sample rows, const DataSpec& data,
                       const std::set<std::string>& wanted) {
  if (starts_with_units(rows)) {
    file.units_line = rows[0].line;
    std::vector<std::string> units = rows[0].fields;
    std::erase(units, "");
    file.notes.push_back(
        fmt::format("{}: skipped as a row of units: {}.", file.place(file.units_line), list_some(units, 4)));
    rows = rows.subspan(1);
  }
  const RowNames found = data.row_names ? RowNames::absent : find_row_names(header, rows, file.separator, data, wanted);
  if (data.row_names.value_or(found == RowNames::present)) file.header.insert(file.header.begin(), "");
  if (found != RowNames::doubtful) return;
  file.warnings.push_back(fmt::format(
      "{}: every row has one field more than the header, and the last is empty, so {} was read as {}. If the rows "
      "start with row names, as R writes them, the columns are shifted. Set data.row-names to true or false.",
      file.place(rows[0].line), in_quotes(rows[0].fields[0]), shorten(header.fields[0])));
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

std::set<std::string> folded_names(const std::vector<std::string>& names) {
  std::set<std::string> folded;
  for (const std::string& name : names) folded.insert(fold(name));
  return folded;
}

}  // namespace

std::size_t distinct_names(const std::vector<std::string>& wanted) { return folded_names(wanted).size(); }

Candidate examine(std::shared_ptr<const RowSource> source, char separator, std::string name, const DataSpec& data,
                  const std::vector<std::string>& wanted) {
  Candidate found;
  found.file.name = std::move(name);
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

  const std::set<std::string> folded = folded_names(wanted);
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
  read_below_header(found.file, rows[header], Sample(rows).subspan(header + 1), data, folded);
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

}  // namespace lacuna::engine
