#include "engine/tables/xlsx/worksheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <lacuna/error.hpp>

#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"
#include "engine/tables/xlsx/xml.hpp"

namespace lacuna::engine {
namespace {

/// Rows times their widths. One stray cell far to the right of each row would otherwise make reading quadratic.
constexpr std::size_t kMaxArea = 500'000'000;

struct Reference {
  std::size_t column = 0, line = 0;  ///< both from 1, as in "C7"; 0 if not given
};

Reference read_reference(std::string_view text) {
  Reference place;
  for (; !text.empty() && (text[0] < '0' || text[0] > '9') && place.column <= limits::kColumns; text.remove_prefix(1)) {
    if (text[0] >= 'A' && text[0] <= 'Z') place.column = 26 * place.column + (text[0] - 'A' + 1);
    if (text[0] >= 'a' && text[0] <= 'z') place.column = 26 * place.column + (text[0] - 'a' + 1);
  }
  place.line = to_index(text, 0);
  return place;
}

class SheetReader {
 public:
  SheetReader(const SharedParts& shared, const WorkbookArchive& archive) : shared_(shared), archive_(archive) {}

  std::unique_ptr<CellGrid> read(pugi::xml_node root, const std::string& name) {
    const std::size_t widest_merge = read_merges(child_named(root, "mergeCells"));
    const pugi::xml_node rows = child_named(root, "sheetData");
    std::size_t line = 0;
    std::size_t area = 0;
    for (const pugi::xml_node row : rows) {
      if (!is_named(row.name(), "row")) continue;
      const std::size_t implied = std::max(line + 1, read_reference(attribute_named(child_named(row, "c"), "r")).line);
      const std::size_t next_line = to_index(attribute_named(row, "r"), implied);
      if (next_line <= line || next_line > limits::kRows) archive_.reject_damaged("its rows are out of order");
      const bool is_hidden = is_true(attribute_named(row, "hidden")) || plain_number(attribute_named(row, "ht")) == 0.0;
      grid_->start_row(line = next_line, is_hidden);
      std::size_t width = widest_merge;
      for_each_cell(row, [&](pugi::xml_node cell, std::size_t column) {
        read_cell(cell, column);
        if (!cell.first_child().empty()) width = std::max(width, column + 1);
      });
      if ((area += width) <= kMaxArea) continue;
      throw Error(Fault::bad_input,
                  fmt::format("the sheet {} is past the limit of {} cells.\nDelete the stray cells to its right.",
                              in_quotes(name), kMaxArea));
    }
    return std::move(grid_);
  }

 private:
  template <class Visit>
  void for_each_cell(pugi::xml_node row, Visit visit) const {
    std::size_t column = 0;
    for (const pugi::xml_node cell : row) {
      if (!is_named(cell.name(), "c")) continue;
      const std::size_t stated = read_reference(attribute_named(cell, "r")).column;
      column = stated > 0 ? stated : column + 1;
      if (column > limits::kColumns) archive_.reject_damaged("a cell lies past the last column");
      visit(cell, column - 1);
    }
  }

  /// Returns the last column that has one.
  std::size_t read_merges(pugi::xml_node ranges) {
    std::size_t widest = 0;
    for (const pugi::xml_node range : ranges) {
      const std::string_view text = attribute_named(range, "ref");
      const Reference first = read_reference(text.substr(0, text.find(':')));
      const Reference last = read_reference(text.substr(text.find(':') + 1));
      if (first.column == 0 || first.column > limits::kColumns) continue;
      grid_->merge_down(first.column - 1, first.line, last.line);
      widest = std::max(widest, first.column);
    }
    return widest;
  }

  /// A program that cannot calculate saves 0 or nothing for each formula, and asks for a calculation on loading.
  bool is_uncalculated(pugi::xml_node cell, std::string_view type, std::string_view value) const {
    if (child_named(cell, "f").empty() || type == "s") return false;
    const bool gives_empty_text = type == "str" && !child_named(cell, "v").empty();
    if (value.empty() && !gives_empty_text) return true;
    return shared_.asks_for_calculation && (value.empty() || plain_number(trim(value)) == 0.0);
  }

  void add(std::size_t column, std::string_view text, CellType type = CellType::text) {
    grid_->add(column, grid_->store(text), type);
  }

  void add_shared(std::size_t column, std::string_view value) {
    const std::size_t index = to_index(trim(value), shared_.strings.size());
    if (index >= shared_.strings.size()) archive_.reject_damaged("a cell refers to a string that is not there");
    if (!stored_.contains(index)) stored_[index] = grid_->store(shared_.strings[index]);
    grid_->add(column, stored_[index], CellType::text);
  }

  void read_cell(pugi::xml_node cell, std::size_t column) {
    const std::string_view type = attribute_named(cell, "t");
    if (const pugi::xml_node item = child_named(cell, "is")) return add(column, string_item(item));
    const std::string value = text_of(child_named(cell, "v"));
    if (is_uncalculated(cell, type, value))
      return add(column, "=" + shorten(text_of(child_named(cell, "f"))), CellType::uncalculated);
    if (trim(value).empty()) return;
    if (type == "s") return add_shared(column, value);
    if (type == "b") return add(column, is_true(value) || plain_number(value).value_or(0) != 0 ? "TRUE" : "FALSE");
    if (type == "d") return add(column, value.substr(0, value.find("T00:00:00")));
    const std::optional<double> number = type.empty() || type == "n" ? plain_number(trim(value)) : std::nullopt;
    if (!number) return add(column, unescaped(value));

    const std::size_t style = to_index(attribute_named(cell, "s"), 0);
    const NumberFormat& format = style < shared_.styles.size() ? *shared_.styles[style] : general_;
    const NumberFormat::Shown shown = format.show(*number, shared_.counts_from_1904);
    add(column, shown.text, shown.type);
  }

  const SharedParts& shared_;
  const WorkbookArchive& archive_;
  const NumberFormat general_;
  std::unique_ptr<CellGrid> grid_ = std::make_unique<CellGrid>();
  std::map<std::size_t, CellGrid::Text> stored_;
};

}  // namespace

std::unique_ptr<CellGrid> read_worksheet(pugi::xml_node root, const std::string& name, const SharedParts& shared,
                                         const WorkbookArchive& archive) {
  return SheetReader(shared, archive).read(root, name);
}

}  // namespace lacuna::engine
