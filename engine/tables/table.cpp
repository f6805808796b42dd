#include "engine/tables/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "engine/support/limits.hpp"
#include "engine/support/parallel.hpp"
#include "engine/support/text.hpp"
#include "engine/tables/data_rows.hpp"
#include "engine/tables/level_text.hpp"
#include "engine/tables/plain_part.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kStacked = Table::kStacked;
constexpr std::size_t kMostSides = 24;

bool is_stack_factor(const DataSpec& data, const std::string& name) {
  return !data.stack_columns.empty() && fold(name) == fold(data.stack_as);
}

bool has_column(const std::vector<std::size_t>& columns, std::size_t column) {
  return std::find(columns.begin(), columns.end(), column) != columns.end();
}

/// Finds the columns of a request in a file, and gives a table with no rows.
class ColumnFinder {
 public:
  ColumnFinder(Table& table, const DataSpec& data, const ColumnRequest& request) : table_(table) {
    for (const std::string& name : data.stack_columns) table.stacked.push_back(claim({name, request.numbers[0].place}));
    for (const Mention& name : request.numbers) {
      const bool is_stacked = !table.stacked.empty() && table.number_sources.empty();
      table.number_sources.push_back(is_stacked ? kStacked : claim(name));
    }
    for (const Mention& name : request.limits) limit_sources.push_back(unclaimed(name));
    for (const Mention& name : request.labels) {
      const bool is_shared = std::ranges::count(request.labels_of_numbers, name.text) > 0;
      add_labels(name, is_stack_factor(data, name.text) ? kStacked
                       : is_shared                      ? find_column(table.file, name)
                                                        : label_source(name));
    }
    if (!table.stacked.empty() && !has_column(table.label_sources, kStacked)) {
      request.numbers[0].reject(
          fmt::format("the design does not use the stacked factor {}.\nGive it a role, as in treatment: {}.",
                      in_quotes(data.stack_as), data.stack_as));
    }
    table.file.selection = select_rows(table.file, data);
    for (std::size_t k = 0; k < data.fill_down.size(); ++k) {
      const std::size_t column = table.file.selection.filled[k];
      const auto number = std::find(table.number_sources.begin(), table.number_sources.end(), column);
      if (!has_column(table.stacked, column) && number - table.number_sources.begin() >= std::ssize(request.responses))
        continue;
      data.fill_down[k].reject(in_quotes(data.fill_down[k].text) +
                               " is a response, and filling it down would invent its lost values.\nList only labels.");
    }
    add_sides();
  }

  std::vector<std::size_t> limit_sources;

 private:
  /// A numeric column serves one purpose only.
  std::size_t claim(const Mention& name) { return claimed_.emplace_back(unclaimed(name)); }

  std::size_t unclaimed(const Mention& name) const {
    const std::size_t column = find_column(table_.file, name);
    if (!has_column(claimed_, column)) return column;
    name.reject("the column " + in_quotes(name.text) +
                " is named twice.\nUse each column once, as a response, a covariate or a role.");
  }

  std::size_t label_source(const Mention& name) {
    // A textbook's grid often leaves its corner empty.
    if (table_.stacked.empty() || has_column(table_.label_sources, 0) || !table_.file.header[0].empty() ||
        !matching_columns(table_.file, name.text).empty()) {
      return unclaimed(name);
    }
    table_.file.notes.push_back(
        fmt::format("{}: the unnamed first column was taken as {}.", table_.file.name, in_quotes(name.text)));
    return 0;
  }

  void add_labels(const Mention& name, std::size_t source) {
    table_.label_sources.push_back(source);
    LabelColumn& column = table_.labels.emplace_back();
    column.name = name.text;
    if (source == kStacked) return;
    for (const std::string& level : table_.file.source->levels(source)) column.intern(level);
    column.is_ordered = !column.labels.empty();
  }

  /// Labels lead a table and a value's qualifiers are its neighbours, so a wide table keeps only those.
  void add_sides() {
    std::vector<std::pair<std::size_t, std::size_t>> unused;
    for (std::size_t c = 0; c < table_.file.header.size(); ++c) {
      if (has_column(claimed_, c) || has_column(table_.label_sources, c) || has_column(limit_sources, c)) continue;
      std::size_t distance = c / 2;
      for (const std::size_t number : claimed_)
        distance = std::min(distance, std::max(c, number) - std::min(c, number));
      if (!table_.file.source->holds_measurements(c)) unused.emplace_back(distance, c);
    }
    std::sort(unused.begin(), unused.end());
    unused.resize(std::min(unused.size(), kMostSides + 2 * table_.number_sources.size()));
    for (const auto& [distance, c] : unused) {
      SideColumn& side = table_.sides.emplace_back();
      side.name = table_.file.header[c].empty() ? fmt::format("number {}", c + 1) : shorten(table_.file.header[c]);
      side.source = c;
    }
  }

  Table& table_;
  std::vector<std::size_t> claimed_;
};

/// Adds a file's rows to a table whose columns are found.
class RowCollector {
 public:
  RowCollector(Table& table, const DataSpec& data, const ColumnRequest& request,
               const std::vector<std::size_t>& limit_sources)
      : table_(table), file_(table.file), sources_(table.number_sources) {
    const std::size_t rows = std::min(file_.source->row_estimate() * table.rows_per_line(), limits::kRows);
    using Words = NumberColumnReader::Words;
    for (std::size_t k = 0; k < request.numbers.size(); ++k) {
      const Words words = k >= request.responses.size() ? Words::none
                          : request.takes_answers       ? Words::answers
                          : request.responses[k]        ? Words::bounds
                                                        : Words::none;
      numbers_.emplace_back(request.numbers[k].text, file_, data, words, rows);
    }
    for (const Mention& name : request.limits) numbers_.emplace_back(name.text, file_, data, Words::none, rows);
    sources_.insert(sources_.end(), limit_sources.begin(), limit_sources.end());
    for (LabelColumn& column : table.labels) column.codes.reserve(rows);
    table.lines.reserve(rows / table.rows_per_line());
  }

  void read(std::size_t threads) {
    DataRows rows(file_, open());
    const std::vector<std::size_t> ends = part_ends(file_.source->text().bytes);
    const bool shares_column = std::ranges::find_first_of(sources_, table_.label_sources) != sources_.end();
    if (ends.size() > 3 && !shares_column && table_.stacked.empty() && file_.selection.filled.empty() &&
        file_.selection.filters.empty()) {
      read_in_parts(rows, ends, worker_count(threads));
    } else {
      read_one_by_one(rows);
    }
    rows.finish(table_.warnings, table_.notes);
  }

  void finish() {
    for (std::size_t k = 0; k < numbers_.size(); ++k)
      (k < table_.number_sources.size() ? table_.numbers : table_.limits).push_back(numbers_[k].finish());
    for (LabelColumn& column : table_.labels) unify_labels(column);
  }

 private:
  std::unique_ptr<RowReader> open() const {
    std::vector<std::size_t> text = table_.label_sources;
    for (const SideColumn& side : table_.sides) text.push_back(side.source);
    for (const std::size_t column : file_.selection.filled) text.push_back(column);
    for (const auto& filter : file_.selection.filters) text.push_back(filter.first);
    std::vector<std::size_t> numbers = sources_;
    numbers.insert(numbers.end(), table_.stacked.begin(), table_.stacked.end());
    std::erase(text, kStacked);
    std::erase(numbers, kStacked);
    return file_.source->read_only(text, numbers);
  }

  void read_one_by_one(DataRows& rows) {
    Record record;
    while (rows.next(record)) {
      table_.lines.push_back(static_cast<std::uint32_t>(record.line));
      if (!file_.selection.filters.empty()) table_.positions.push_back(static_cast<std::uint32_t>(rows.position()));
      if (table_.rows() > limits::kRows)
        refuse(record, fmt::format("the table is past the limit of {} rows.\nAnalyse it in parts.", limits::kRows));
      if (table_.stacked.empty()) add_row(record, 0);
      for (const std::size_t column : table_.stacked) add_row(record, column);
      for (SideColumn& side : table_.sides) side.add(record.field(side.source));
    }
  }

  /// A part that is not plain, or that has the first of some kind of cell, is read again row by row.
  void read_in_parts(DataRows& rows, const std::vector<std::size_t>& ends, std::size_t workers) {
    PerWorker<PlainPart> parts(workers, [&] { return std::make_unique<PlainPart>(table_, sources_); });
    const auto start_of = [&](std::size_t k) { return k == 0 ? 0 : ends[k - 1]; };
    const auto read_part = [&](std::size_t worker, std::size_t k) { parts[worker].read(start_of(k), ends[k]); };
    parallel_in_order(ends.size(), workers, read_part, [&](std::size_t worker, std::size_t k) {
      PlainPart& part = parts[worker];
      if (rows.can_pass_from(start_of(k)) && can_take(part)) return take(part, rows.pass(part.rows(), ends[k]));
      rows.stop_at(ends[k]);
      read_one_by_one(rows);
    });
  }

  bool can_take(const PlainPart& part) const {
    for (std::size_t k = 0; k < numbers_.size(); ++k) {
      if (!numbers_[k].can_take(part.numbers(k))) return false;
    }
    const auto has_room = [&](const LabelColumn& column) {
      return column.labels.size() + part.rows() < limits::kLevels;
    };
    return part.rows() > 0 && table_.rows() + part.rows() <= limits::kRows &&
           std::all_of(table_.labels.begin(), table_.labels.end(), has_room);
  }

  void take(PlainPart& part, std::size_t first_line) {
    std::vector<std::uint32_t>& lines = table_.lines;
    lines.resize(lines.size() + part.rows());
    std::iota(lines.end() - static_cast<std::ptrdiff_t>(part.rows()), lines.end(),
              static_cast<std::uint32_t>(first_line));
    part.add_labels_to(table_);
    for (std::size_t k = 0; k < numbers_.size(); ++k) numbers_[k].add(part.numbers(k));
  }

  void add_row(const Record& record, std::size_t stacked) {
    for (std::size_t k = 0; k < table_.label_sources.size(); ++k) {
      LabelColumn& column = table_.labels[k];
      const std::size_t source = table_.label_sources[k];
      column.add(source == kStacked ? file_.header[stacked] : level_text(file_, record, source, scratch_));
      if (static_cast<std::size_t>(column.codes.back()) >= limits::kLevels) {
        refuse(
            record,
            fmt::format("column {} is past the limit of {} levels.\nCheck that it is not a plot id or a measurement.",
                        shorten(column.name), limits::kLevels));
      }
    }
    for (std::size_t k = 0; k < numbers_.size(); ++k) {
      const std::size_t source = sources_[k] == kStacked ? stacked : sources_[k];
      if (source >= record.fields.size()) check_not_shifted(record);
      numbers_[k].add(record, source);
    }
  }

  /// Columns lined up with runs of tabs leave a long label's value under no name, where it would seem lost.
  void check_not_shifted(const Record& record) const {
    const std::size_t last = record.fields.size() - 1;
    if (file_.separator != '\t' || last == 0 || !file_.header[last].empty() || record.fields[last].empty()) return;
    refuse(record, in_quotes(record.fields[last]) +
                       " is in a column with no name, and the row stops short.\n"
                       "If the columns are lined up with runs of tabs, set data.separator to space.");
  }

  [[noreturn]] void refuse(const Record& record, const std::string& message) const {
    throw Error(Fault::bad_input, file_.place(record.line) + ": " + message);
  }

  Table& table_;
  const DataFile& file_;
  std::vector<std::size_t> sources_;  ///< of the numbers, and then of the limits
  std::vector<NumberColumnReader> numbers_;
  std::string scratch_;
};

}  // namespace

std::vector<std::string> ColumnRequest::wanted(const DataSpec& data) const {
  std::vector<std::string> names = data.stack_columns;
  for (std::size_t k = names.empty() ? 0 : 1; k < numbers.size(); ++k) names.push_back(numbers[k].text);
  for (const auto* mentions : {&labels, &limits, &data.fill_down}) {
    for (const Mention& name : *mentions) {
      if (!is_stack_factor(data, name.text)) names.push_back(name.text);
    }
  }
  for (const RowFilter& filter : data.where) names.push_back(filter.column.text);
  return names;
}

Table read_table(DataFile file, const DataSpec& data, const ColumnRequest& request, std::size_t threads) {
  Table table;
  table.file = std::move(file);
  const ColumnFinder finder(table, data, request);
  table.warnings = table.file.warnings;
  table.notes = table.file.notes;
  RowCollector rows(table, data, request, finder.limit_sources);
  rows.read(threads);
  if (table.lines.empty()) {
    throw Error(Fault::bad_input, fmt::format("{}: there are no rows{}.\nAdd a row for each plot.",
                                              table.file.place(table.file.header_line),
                                              table.file.is_in_memory() ? "" : " below the header"));
  }
  rows.finish();
  return table;
}

std::string list_lines(const Table& table, const std::vector<std::uint32_t>& rows) {
  std::vector<std::size_t> lines;
  for (const std::uint32_t row : rows) {
    if (lines.empty() || lines.back() != table.line(row)) lines.push_back(table.line(row));
  }
  return table.file.list_lines(lines);
}

}  // namespace lacuna::engine
