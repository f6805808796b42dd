#pragma once

#include "engine/tables/data_file.hpp"

namespace lacuna::engine {

/// The rows below a file's header, less the empty ones, comments, remarks and repeats of the header.
class DataRows {
 public:
  explicit DataRows(const DataFile& file) : file_(file), reader_(file.source->read()) {}

  bool next(Record& record) {
    while (reader_->next(record)) {
      const bool is_usual = record.line > file_.header_line && record.fields.size() == file_.header.size() &&
                            record.fields.size() > 1 && !record.fields[0].empty() && !record.fields[1].empty() &&
                            record.fields[0][0] != '#' && !record.spans_lines && record.fields[1] != file_.header[1];
      if (is_usual || accept_unusual(record)) {
        after_gap_ = false;
        return true;
      }
    }
    return false;
  }

  /// What was passed over, once the rows are read.
  std::vector<std::string> notes() const;
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  bool accept_unusual(const Record& record);
  bool is_remark(std::string_view text) const;
  void check_separator(const Record& record) const;
  void check_width(const Record& record);

  const DataFile& file_;
  std::unique_ptr<RowReader> reader_;
  bool after_gap_ = false;
  std::vector<std::string> skipped_lines_, warnings_;
  std::size_t skipped_ = 0;
};

}  // namespace lacuna::engine
