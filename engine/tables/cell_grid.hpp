#pragma once

#include "engine/tables/row_source.hpp"

namespace lacuna::engine {

/// The typed cells of a workbook's sheet. Only cells with content are kept.
class CellGrid final : public RowSource {
 public:
  /// Text that cells may share, as a workbook's shared strings do.
  struct Text {
    std::uint32_t offset = 0, size = 0;
  };

  Text store(std::string_view text);
  /// Rows must come in order, and a row's cells too.
  void start_row(std::size_t line, bool is_hidden);
  void add(std::size_t column, Text text, CellType type);
  /// Repeats the cell at the top of a merged range in the rows below it.
  void merge_down(std::size_t column, std::size_t first_line, std::size_t last_line);

  std::unique_ptr<RowReader> read() const override;
  std::size_t row_estimate() const override { return rows_.size(); }

 private:
  struct Cell {
    Text text;
    std::uint16_t column;
    CellType type;
  };
  struct Row {
    std::uint32_t line, first_cell;
    bool is_hidden;
  };
  struct Merge {
    std::size_t column, first_line, last_line;
  };
  class Reader;

  std::string text_;
  std::vector<Cell> cells_;
  std::vector<Row> rows_;
  std::vector<Merge> merges_;
};

}  // namespace lacuna::engine
