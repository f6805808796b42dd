#pragma once

#include <lacuna/engine/result.hpp>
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
  void cell(std::size_t count) { cell(static_cast<double>(count)); }
  void cell(const Interval& value) { cells(value.estimate, value.se, value.lower, value.upper); }
  void cell(const std::vector<std::string>& texts) {
    for (const std::string& text : texts) cell(text);
  }

  template <class... Values>
  void cells(const Values&... values) {
    (cell(values), ...);
  }

  /// Writes the last cells of a row.
  template <class... Values>
  void row(const Values&... values) {
    cells(values...);
    end_row();
  }

 private:
  void separate();
  void end_row();

  std::ostream& out_;
  std::string line_;
  bool is_first_ = true;
};

}  // namespace lacuna::engine
