#pragma once

#include <map>

#include "engine/tables/cell_grid.hpp"
#include "engine/tables/xlsx/number_format.hpp"
#include "engine/tables/xlsx/workbook_archive.hpp"

namespace lacuna::engine {

/// What a workbook's sheets share.
struct SharedParts {
  std::vector<std::string> strings;
  std::map<std::size_t, NumberFormat> formats;
  std::vector<const NumberFormat*> styles;  ///< into `formats`
  bool counts_from_1904 = false;
  bool asks_for_calculation = false;  ///< as a program does that writes formulas and cannot calculate them
};

/// Formulas give their saved values, error cells their text, and dates their ISO form.
std::unique_ptr<CellGrid> read_worksheet(pugi::xml_node root, const std::string& name, const SharedParts& shared,
                                         const WorkbookArchive& archive);

}  // namespace lacuna::engine
