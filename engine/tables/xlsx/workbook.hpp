#pragma once

#include <map>

#include "engine/tables/cell_grid.hpp"
#include "engine/tables/xlsx/workbook_archive.hpp"

namespace lacuna::engine {

class Workbook {
 public:
  struct Sheet {
    std::string name, path;
    bool hidden;
  };

  Workbook(std::string bytes, const std::string& file_name);

  const std::vector<Sheet>& sheets() const { return sheets_; }
  /// Formulas give their saved values, error cells their text, and dates their ISO form.
  std::unique_ptr<CellGrid> read(const Sheet& sheet);

 private:
  /// What a cell's style says of its number.
  struct Style {
    bool is_date = false;
    std::size_t padded_digits = 0;  ///< for a format such as 000
  };

  void read_styles(const std::string& path);
  void read_cell(pugi::xml_node cell, std::size_t column, CellGrid& grid,
                 std::map<std::size_t, CellGrid::Text>& stored) const;

  WorkbookArchive archive_;
  std::vector<Sheet> sheets_;
  std::vector<std::string> shared_strings_;
  std::vector<Style> styles_;
  bool counts_from_1904_ = false;
};

}  // namespace lacuna::engine
