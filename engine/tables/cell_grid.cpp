#include "engine/tables/cell_grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <lacuna/error.hpp>
#include <map>

#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {

class CellGrid::Reader final : public RowReader {
 public:
  explicit Reader(const CellGrid& grid) : grid_(grid), merges_(grid.merges_) {
    std::sort(merges_.begin(), merges_.end(),
              [](const Merge& a, const Merge& b) { return a.first_line > b.first_line; });
  }

  bool next(Record& record) override {
    if (row_ == grid_.rows_.size()) return false;
    const std::size_t last = row_ + 1 < grid_.rows_.size() ? grid_.rows_[row_ + 1].first_cell : grid_.cells_.size();
    record.line = grid_.rows_[row_].line;
    record.is_hidden = grid_.rows_[row_].is_hidden;
    record.fields.clear();
    record.types.clear();
    for (std::size_t k = grid_.rows_[row_++].first_cell; k < last; ++k) {
      const Cell& cell = grid_.cells_[k];
      set(record, cell.column, std::string_view(grid_.text_).substr(cell.text.offset, cell.text.size), cell.type);
    }
    if (!record.fields.empty()) repeat_merged(record);
    return true;
  }

 private:
  struct Repeat {
    std::string_view text;
    std::size_t last_line;
  };

  static void set(Record& record, std::size_t column, std::string_view text, CellType type) {
    if (column >= record.fields.size()) {
      record.fields.resize(column + 1);
      record.types.resize(column + 1);
    }
    record.fields[column] = text;
    record.types[column] = type;
  }

  void repeat_merged(Record& record) {
    std::erase_if(repeats_, [&](const auto& entry) { return entry.second.last_line < record.line; });
    for (const auto& [column, repeat] : repeats_) {
      if (record.field(column).empty()) set(record, column, repeat.text, CellType::merged);
    }
    for (; !merges_.empty() && merges_.back().first_line <= record.line; merges_.pop_back()) {
      const Merge& merge = merges_.back();
      if (merge.first_line == record.line) repeats_[merge.column] = {record.field(merge.column), merge.last_line};
    }
  }

  const CellGrid& grid_;
  std::size_t row_ = 0;
  std::vector<Merge> merges_;
  std::map<std::size_t, Repeat> repeats_;
};

CellGrid::Text CellGrid::store(std::string_view text) {
  if (!is_utf8(text))
    throw Error(Fault::bad_input, "a cell's text is not valid UTF-8.\nSave or convert the table again.");
  text = trim(text);
  if (text.size() > limits::kFieldBytes || text_.size() > limits::kFileBytes) {
    throw Error(
        Fault::bad_input,
        fmt::format("the table is past the limit of {} bytes in a cell, or {} MiB in all.\nRemove the long text.",
                    limits::kFieldBytes, limits::kFileBytes >> 20U));
  }
  const Text stored{static_cast<std::uint32_t>(text_.size()), static_cast<std::uint32_t>(text.size())};
  text_ += text;
  return stored;
}

void CellGrid::start_row(std::size_t line, bool is_hidden) {
  rows_.push_back({static_cast<std::uint32_t>(line), static_cast<std::uint32_t>(cells_.size()), is_hidden});
}

void CellGrid::add(std::size_t column, Text text, CellType type) {
  if (text.size > 0) cells_.push_back({text, static_cast<std::uint16_t>(column), type});
}

void CellGrid::merge_down(std::size_t column, std::size_t first_line, std::size_t last_line) {
  if (last_line > first_line) merges_.push_back({column, first_line, last_line});
}

std::unique_ptr<RowReader> CellGrid::read() const { return std::make_unique<Reader>(*this); }

}  // namespace lacuna::engine
