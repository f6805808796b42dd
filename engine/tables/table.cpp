#include "engine/tables/table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"
#include "engine/tables/data_rows.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kStacked = Table::kStacked;

bool is_stack_factor(const DataSpec& data, const std::string& name) {
  return !data.stack_columns.empty() && fold(name) == fold(data.stack_as);
}

std::vector<std::size_t> matches(const std::vector<std::string>& header, const std::string& name) {
  std::vector<std::size_t> exact;
  std::vector<std::size_t> loose;
  const std::string folded = fold(name);
  for (std::size_t c = 0; c < header.size(); ++c) {
    if (header[c] == name) exact.push_back(c);
    if (fold(header[c]) == folded) loose.push_back(c);
  }
  return exact.empty() ? loose : exact;
}

std::size_t find_column(const DataFile& file, const Mention& name) {
  const std::vector<std::size_t> found = matches(file.header, name.text);
  if (found.size() == 1) return found[0];
  if (found.empty()) {
    std::vector<std::string> named = file.header;
    std::erase(named, "");
    name.reject(fmt::format("{} has no column {}.\n{}{}", file.name, in_quotes(name.text),
                            suggest(name.text, named, "columns"),
                            named.size() == 1 ? " If that is the whole header, set data.separator." : ""));
  }
  throw Error(Fault::bad_input,
              fmt::format("{}:{}: the name {} fits two columns, numbers {} and {}.\nRename one of them.", file.name,
                          file.header_line, in_quotes(name.text), found[0] + 1, found[1] + 1));
}

class TableReader {
 public:
  TableReader(DataFile file, const DataSpec& data, const ColumnRequest& request) {
    table_.file = std::move(file);
    for (const std::string& name : data.stack_columns) {
      Mention node = request.numbers[0];
      node.text = name;
      table_.stacked.push_back(claim(node));
    }
    const std::size_t rows = std::min(table_.file.source->row_estimate() * table_.rows_per_line(), limits::kRows);
    for (const Mention& name : request.numbers) {
      const bool is_stacked = !table_.stacked.empty() && numbers_.empty();
      table_.number_sources.push_back(is_stacked ? kStacked : claim(name));
      numbers_.emplace_back(name.text, data, table_.file.name, table_.file.separator, table_.file.decimal_mark, rows);
    }
    for (const Mention& name : request.labels) {
      table_.label_sources.push_back(is_stack_factor(data, name.text) ? kStacked : label_source(name));
      table_.labels.emplace_back().name = name.text;
      table_.labels.back().codes.reserve(rows);
    }
    if (!table_.stacked.empty() &&
        std::count(table_.label_sources.begin(), table_.label_sources.end(), kStacked) == 0) {
      request.numbers[0].reject(
          fmt::format("the design does not use the stacked factor {}.\nGive it a role, as in treatment: {}.",
                      in_quotes(data.stack_as), data.stack_as));
    }
    table_.lines.reserve(rows / table_.rows_per_line());
  }

  Table read() {
    DataRows rows(table_.file);
    Record record;
    while (rows.next(record)) {
      table_.lines.push_back(static_cast<std::uint32_t>(record.line));
      if (table_.rows() > limits::kRows)
        refuse(record, fmt::format("the table is past the limit of {} rows.\nAnalyse it in parts.", limits::kRows));
      if (table_.stacked.empty()) add_row(record, 0);
      for (const std::size_t column : table_.stacked) add_row(record, column);
    }
    if (table_.lines.empty()) {
      throw Error(Fault::bad_input, fmt::format("{}:{}: there are no rows below the header.\nAdd a row for each plot.",
                                                table_.file.name, table_.file.header_line));
    }
    for (NumberColumnReader& reader : numbers_) table_.numbers.push_back(reader.finish());
    table_.warnings = rows.warnings();
    table_.notes = rows.notes();
    table_.notes.insert(table_.notes.begin(), table_.file.notes.begin(), table_.file.notes.end());
    return std::move(table_);
  }

 private:
  /// A numeric column serves one purpose only.
  std::size_t claim(const Mention& name) {
    const std::size_t column = find_column(table_.file, name);
    reject_if_claimed(name, column);
    claimed_.push_back(column);
    return column;
  }

  void reject_if_claimed(const Mention& name, std::size_t column) const {
    if (std::count(claimed_.begin(), claimed_.end(), column) == 0) return;
    name.reject("the column " + in_quotes(name.text) +
                " is named twice.\nUse each column once, as a response, a covariate or a role.");
  }

  std::size_t label_source(const Mention& name) {
    // A textbook's grid often leaves its corner empty.
    const std::vector<std::string>& header = table_.file.header;
    if (!table_.stacked.empty() && !corner_taken_ && header[0].empty() && matches(header, name.text).empty()) {
      table_.file.notes.push_back(
          fmt::format("{}: the unnamed first column was taken as {}.", table_.file.name, in_quotes(name.text)));
      corner_taken_ = true;
      return 0;
    }
    const std::size_t column = find_column(table_.file, name);
    reject_if_claimed(name, column);
    return column;
  }

  void add_row(const Record& record, std::size_t stacked) {
    for (std::size_t k = 0; k < table_.label_sources.size(); ++k) {
      LabelColumn& column = table_.labels[k];
      column.add(table_.label_sources[k] == kStacked ? table_.file.header[stacked]
                                                     : record.field(table_.label_sources[k]));
      if (static_cast<std::size_t>(column.codes.back()) >= limits::kLevels) {
        refuse(
            record,
            fmt::format("column {} is past the limit of {} levels.\nCheck that it is not a plot id or a measurement.",
                        shorten(column.name), limits::kLevels));
      }
    }
    for (std::size_t k = 0; k < numbers_.size(); ++k) {
      const std::size_t source = table_.number_sources[k] == kStacked ? stacked : table_.number_sources[k];
      if (source >= record.fields.size()) check_not_shifted(record);
      numbers_[k].add(record.field(source), record.type(source), record.line);
    }
  }

  /// Columns lined up with runs of tabs leave a long label's value under no name, where it would seem lost.
  void check_not_shifted(const Record& record) const {
    const std::vector<std::string>& header = table_.file.header;
    const std::size_t last = record.fields.size() - 1;
    if (table_.file.separator != '\t' || last == 0 || !header[last].empty() || record.fields[last].empty()) return;
    refuse(record, in_quotes(record.fields[last]) +
                       " is in a column with no name, and the row stops short.\n"
                       "If the columns are lined up with runs of tabs, set data.separator to space.");
  }

  [[noreturn]] void refuse(const Record& record, const std::string& message) const {
    throw Error(Fault::bad_input, fmt::format("{}:{}: {}", table_.file.name, record.line, message));
  }

  Table table_;
  std::vector<NumberColumnReader> numbers_;
  std::vector<std::size_t> claimed_;
  bool corner_taken_ = false;
};

}  // namespace

std::vector<std::string> ColumnRequest::wanted(const DataSpec& data) const {
  std::vector<std::string> names = data.stack_columns;
  for (std::size_t k = names.empty() ? 0 : 1; k < numbers.size(); ++k) names.push_back(numbers[k].text);
  for (const Mention& label : labels) {
    if (!is_stack_factor(data, label.text)) names.push_back(label.text);
  }
  return names;
}

Table read_table(DataFile file, const DataSpec& data, const ColumnRequest& request) {
  return TableReader(std::move(file), data, request).read();
}

}  // namespace lacuna::engine
