#pragma once

#include <cstdint>
#include <lacuna/engine/values.hpp>
#include <string_view>
#include <vector>

namespace lacuna::engine {

/// The user's own table with the leading fit's estimates in its holes. Its last named column names the filled cells,
/// and any after that hold the notes that stood beside the table.
class FilledTable {
 public:
  /// Its texts stand end to end in one string, so that a million rows cost no million allocations.
  class Column {
   public:
    explicit Column(std::string heading) : name(std::move(heading)) {}

    void add(std::string_view text) {
      bytes_ += text;
      ends_.push_back(static_cast<std::uint32_t>(bytes_.size()));
    }
    /// Empty past the last text that was added.
    std::string_view text(std::size_t row) const {
      if (row >= ends_.size()) return {};
      const std::size_t start = row == 0 ? 0 : ends_[row - 1];
      return {bytes_.data() + start, ends_[row] - start};
    }
    /// Rows between the last text and this one stay empty.
    void add_at(std::size_t row, std::string_view text) {
      ends_.resize(row, static_cast<std::uint32_t>(bytes_.size()));
      add(text);
    }
    /// A cell is this number if it has one, and otherwise its text.
    double number(std::size_t row) const { return row < numbers.size() ? numbers[row] : kNull; }

    std::string name;
    std::vector<double> numbers;

   private:
    std::string bytes_;
    std::vector<std::uint32_t> ends_;
  };

  std::vector<Column> columns;
  std::size_t named = 0;  ///< how many of the columns the header names
  std::size_t rows = 0;
};

}  // namespace lacuna::engine
