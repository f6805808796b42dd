#pragma once

#include <algorithm>
#include <ostream>
#include <string>
#include <vector>

namespace lacuna::engine {

/// A table as the text report and the page both show it.
struct ReportTable {
  struct Column {
    std::string heading;
    bool is_text;
    std::vector<std::string> cells;
    bool is_detail = false;  ///< a phone may leave it out
  };

  std::string title;
  std::vector<Column> columns;
  std::string caption;                  ///< how to read it
  std::string csv;                      ///< the file that has all the rows
  std::size_t omitted = 0;              ///< rows past the limit
  bool is_folded = false;               ///< the page shows it on request, and the text report only names its file
  std::vector<std::string> notes = {};  ///< further paragraphs of the caption

  std::size_t rows() const { return columns.empty() ? 0 : columns[0].cells.size(); }
};

/// Fills a table column by column, with a row for each of the first `most` items.
template <class Item>
class TableBuilder {
 public:
  TableBuilder(std::string title, std::string csv, const std::vector<Item>& items, std::size_t most)
      : table{std::move(title), {}, {}, std::move(csv), items.size() - std::min(items.size(), most)}, items_(items) {}

  template <class Cell>
  void text(std::string heading, Cell cell) {
    add(std::move(heading), true, cell);
  }
  template <class Cell>
  void number(std::string heading, Cell cell) {
    add(std::move(heading), false, cell);
  }
  template <class Cell>
  void detail(std::string heading, Cell cell) {
    add(std::move(heading), false, cell, true);
  }

  ReportTable table;

 private:
  /// A column with nothing in it is left out.
  template <class Cell>
  void add(std::string heading, bool is_text, Cell cell, bool is_detail = false) {
    ReportTable::Column column{std::move(heading), is_text, {}, is_detail};
    for (std::size_t i = 0; i + table.omitted < items_.size(); ++i) column.cells.emplace_back(cell(items_[i]));
    const auto has_text = [](const std::string& text) { return !text.empty(); };
    if (std::any_of(column.cells.begin(), column.cells.end(), has_text)) table.columns.push_back(std::move(column));
  }

  const std::vector<Item>& items_;
};

/// Wraps a paragraph for a terminal.
void write_paragraph(std::ostream& out, const std::string& text, const std::string& indent = "");
void write_aligned(std::ostream& out, const ReportTable& table);

}  // namespace lacuna::engine
