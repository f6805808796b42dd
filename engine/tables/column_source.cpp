#include "engine/tables/column_source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <lacuna/error.hpp>
#include <numeric>

#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"
#include "engine/tables/label_column.hpp"

namespace lacuna::engine {
namespace {

/// Numbers, or text with each distinct label kept once.
struct HeldColumn {
  std::vector<double> values, uppers;
  LabelColumn text;
  std::size_t level_count = 0;  ///< of a factor, whose levels are the first labels

  bool is_numeric() const { return !values.empty(); }
  Ends ends(std::size_t row) const { return {values[row], uppers.empty() ? values[row] : uppers[row]}; }
};

[[noreturn]] void refuse_column(const DataColumn& column, const std::string& message) {
  throw Error(Fault::bad_input, fmt::format("column {} of the table {}", in_quotes(column.name), message));
}

std::size_t size_of(const DataColumn& column) {
  return std::visit([](const auto& values) { return values.size(); }, column.values);
}

Level intern_checked(const DataColumn& column, const std::string& text, LabelColumn& labels) {
  if (const Level known = labels.find(text); known != kUnknownLevel) return known;
  if (!is_utf8(text)) refuse_column(column, "has text that is not valid UTF-8.\nConvert it.");
  if (text.size() > limits::kFieldBytes)
    refuse_column(column, fmt::format("has a cell past the limit of {} bytes.\nRemove it.", limits::kFieldBytes));
  return labels.intern(trim(text));
}

HeldColumn hold(const DataColumn& column) {
  HeldColumn held;
  std::vector<Level> levels;
  levels.reserve(column.levels.size());
  for (const std::string& level : column.levels) levels.push_back(intern_checked(column, level, held.text));
  held.level_count = held.text.labels.size();

  const auto* numbers = std::get_if<std::vector<double>>(&column.values);
  if (!column.upper.empty() && (numbers == nullptr || !levels.empty() || column.upper.size() != numbers->size()))
    refuse_column(column, "has upper ends that do not match its values.\nGive a number and an upper end for each row.");
  if (numbers == nullptr) {
    for (const std::string& text : std::get<std::vector<std::string>>(column.values))
      held.text.codes.push_back(intern_checked(column, text, held.text));
  } else if (levels.empty()) {
    held.values = *numbers;
    held.uppers = column.upper;
  } else {
    for (const double position : *numbers) {
      const bool is_level =
          position >= 0 && position < static_cast<double>(levels.size()) && position == std::floor(position);
      if (!is_level && !std::isnan(position)) {
        refuse_column(column, fmt::format("has {} in row {}, which is no position among its {}.\nCount them from 0.",
                                          position, held.text.codes.size() + 1, count_of(levels.size(), "level")));
      }
      held.text.codes.push_back(is_level ? levels[static_cast<std::size_t>(position)] : held.text.intern(""));
    }
  }
  return held;
}

/// As a file would have it.
void spell(Ends ends, std::string& text) {
  text.clear();
  const auto out = std::back_inserter(text);
  if (ends.lower != ends.upper) {
    const bool has_lower = std::isfinite(ends.lower);
    const bool has_upper = std::isfinite(ends.upper);
    if (has_lower && has_upper) {
      fmt::format_to(out, "{}..{}", ends.lower, ends.upper);
    } else if (has_lower || has_upper) {
      fmt::format_to(out, "{}{}", has_lower ? '>' : '<', has_lower ? ends.lower : ends.upper);
    }
  } else if (std::abs(ends.lower) < 1e15 && ends.lower == std::floor(ends.lower)) {
    const fmt::format_int whole(static_cast<std::int64_t>(ends.lower));
    text.assign(whole.data(), whole.size());
  } else {
    fmt::format_to(out, "{}", ends.lower);
  }
}

class ColumnReader final : public RowReader {
 public:
  ColumnReader(const std::vector<HeldColumn>& columns, std::size_t rows, std::vector<std::size_t> text,
               std::vector<std::size_t> numbers)
      : columns_(columns),
        rows_(rows),
        text_(std::move(text)),
        numbers_(std::move(numbers)),
        spelled_(columns.size()) {}

  bool next(Record& record) override {
    if (row_ == rows_) return false;
    record.fields.resize(columns_.size());
    record.types.resize(columns_.size());
    record.numbers.resize(columns_.size());
    for (const std::size_t c : numbers_) {
      if (!columns_[c].is_numeric()) {
        set_text(record, c);
        continue;
      }
      record.types[c] = CellType::binary;
      record.numbers[c] = columns_[c].ends(row_);
    }
    for (const std::size_t c : text_) set_text(record, c);
    record.line = ++row_;
    return true;
  }

 private:
  void set_text(Record& record, std::size_t c) {
    const HeldColumn& column = columns_[c];
    if (column.is_numeric()) spell(column.ends(row_), spelled_[c]);
    record.fields[c] = column.is_numeric() ? spelled_[c] : column.text.labels[column.text.codes[row_]];
    record.types[c] = column.is_numeric() ? CellType::number : CellType::text;
  }

  const std::vector<HeldColumn>& columns_;
  std::size_t rows_, row_ = 0;
  std::vector<std::size_t> text_, numbers_;
  std::vector<std::string> spelled_;
};

class ColumnSource final : public RowSource {
 public:
  explicit ColumnSource(const std::vector<DataColumn>& columns) {
    if (columns.empty() || columns.size() > limits::kColumns) {
      throw Error(Fault::bad_input,
                  fmt::format("the table has {} columns.\nPass from 1 to {}.", columns.size(), limits::kColumns));
    }
    rows_ = size_of(columns[0]);
    for (const DataColumn& column : columns) {
      if (!is_utf8(column.name)) refuse_column(column, "has a name that is not valid UTF-8.\nConvert it.");
      if (size_of(column) != rows_) {
        refuse_column(column, fmt::format("has {}, and column {} has {}.\nGive every column one for each plot.",
                                          count_of(size_of(column), "value"), in_quotes(columns[0].name), rows_));
      }
      columns_.push_back(hold(column));
    }
  }

  std::unique_ptr<RowReader> read() const override {
    std::vector<std::size_t> all(columns_.size());
    std::iota(all.begin(), all.end(), 0);
    return read_only(all, {});
  }

  std::unique_ptr<RowReader> read_only(const std::vector<std::size_t>& text,
                                       const std::vector<std::size_t>& numbers) const override {
    return std::make_unique<ColumnReader>(columns_, rows_, text, numbers);
  }

  std::vector<std::string> levels(std::size_t column) const override {
    const std::vector<std::string>& labels = columns_[column].text.labels;
    return {labels.data(), labels.data() + columns_[column].level_count};
  }

  bool holds_measurements(std::size_t column) const override {
    const std::vector<double>& values = columns_[column].values;
    return std::any_of(values.begin(), values.end(), [](double value) { return value > std::floor(value); });
  }

  std::size_t row_estimate() const override { return rows_; }

 private:
  std::vector<HeldColumn> columns_;
  std::size_t rows_ = 0;
};

}  // namespace

std::unique_ptr<RowSource> column_source(const std::vector<DataColumn>& columns) {
  return std::make_unique<ColumnSource>(columns);
}

}  // namespace lacuna::engine
