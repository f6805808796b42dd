#pragma once

#include <fmt/format.h>

#include <ostream>
#include <string_view>

namespace lacuna::engine {

/// CSV that a spreadsheet opens as it is meant: UTF-8 with a byte-order mark, and text that is never a formula.
class CsvWriter {
 public:
  explicit CsvWriter(std::ostream& out);

  void cell(std::string_view text);
  /// A null number is an empty cell.
  void cell(double number);
  void end_row();
  /// Writes the rows that are still held back.
  void finish();

 private:
  void separate();

  std::ostream& out_;
  fmt::memory_buffer buffer_;
  bool is_first_ = true;
};

}  // namespace lacuna::engine
