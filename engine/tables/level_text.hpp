// How a cell's text becomes a level.
#pragma once

#include "engine/tables/data_file.hpp"
#include "engine/tables/label_column.hpp"

namespace lacuna::engine {

/// A typed cell as a level, in `scratch` if need be. A stored number keeps the 15 digits that a spreadsheet shows, so
/// that 0.1 + 0.2 and 0.3 are one level. Throws for a formula with no saved value.
std::string_view typed_level(const DataFile& file, const Record& record, std::size_t column, std::string& scratch);

inline std::string_view level_text(const DataFile& file, const Record& record, std::size_t column,
                                   std::string& scratch) {
  return record.types.empty() ? record.field(column) : typed_level(file, record, column, scratch);
}

/// Turns no-break spaces into plain ones, since no reader can tell them apart, and joins labels that then agree. So do
/// fractions that differ only past their 15th digit, which keep their first spelling.
void unify_labels(LabelColumn& column);

/// What to say of a formula with no saved value.
inline constexpr std::string_view kUncalculated =
    "is a formula with no saved value.\nOpen the file in a spreadsheet program and save it again.";

}  // namespace lacuna::engine
