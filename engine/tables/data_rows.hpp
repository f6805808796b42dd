#pragma once

#include <algorithm>

#include "engine/tables/row_selection.hpp"

namespace lacuna::engine {

/// The rows below a file's header, less the empty ones, units, comments, remarks, repeats of the header, and those
/// that the file's selection leaves out.
class DataRows {
 public:
  explicit DataRows(const DataFile& file) : DataRows(file, file.source->read()) {}
  DataRows(const DataFile& file, std::unique_ptr<RowReader> reader)
      : file_(file), reader_(std::move(reader)), last_heading_line_(std::max(file.header_line, file.units_line)) {
    if (!file.selection.filled.empty() || !file.selection.filters.empty()) selector_.emplace(file);
  }

  /// Whether a line below the headings is surely one of data.
  static bool is_usual(const DataFile& file, const std::vector<std::string_view>& fields) {
    return fields.size() == file.header.size() && fields.size() > 1 && !fields[0].empty() && !fields[1].empty() &&
           fields[0][0] != '#' && (fields[1][0] != file.header[1][0] || fields[1] != file.header[1]);
  }

  bool next(Record& record) {
    while (reader_->next(record)) {
      const bool is_data = record.line > last_heading_line_ && !record.spans_lines && is_usual(file_, record.fields);
      if (!is_data && !accept_unusual(record)) continue;
      after_gap_ = false;
      ++position_;
      if (selector_ && !selector_->apply(record)) continue;
      if (record.is_hidden) hidden_.push_back(record.line);
      return true;
    }
    return false;
  }

  /// Makes `next` stop at an offset of the text.
  void stop_at(std::size_t end) { reader_->seek(reader_->place(), end); }
  /// Whether the next row starts at an offset, below the headings.
  bool can_pass_from(std::size_t start) const {
    return reader_->place().offset == start && reader_->place().line > last_heading_line_;
  }
  /// Passes over usual rows that were read by other means, up to an offset. Returns the first one's line.
  std::size_t pass(std::size_t rows, std::size_t end) {
    const std::size_t line = reader_->place().line;
    reader_->seek({end, line + rows}, end);
    position_ += rows;
    after_gap_ = false;
    return line;
  }

  /// The last row's position among the file's data rows, selected or not, from 1.
  std::size_t position() const { return position_; }
  /// Tells what was passed over, once the rows are read. Throws if a filter fits no row.
  void finish(std::vector<std::string>& warnings, std::vector<std::string>& notes) const;

 private:
  bool accept_unusual(const Record& record);
  bool is_remark(std::string_view text) const;
  void check_separator(const Record& record) const;
  void check_width(const Record& record);

  const DataFile& file_;
  std::unique_ptr<RowReader> reader_;
  std::size_t last_heading_line_;
  std::optional<RowSelector> selector_;
  std::size_t position_ = 0;
  std::vector<std::size_t> hidden_;
  bool after_gap_ = false;
  std::vector<std::string> skipped_lines_, warnings_;
  std::size_t skipped_ = 0;
};

}  // namespace lacuna::engine
