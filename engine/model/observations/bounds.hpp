// Bounds that lie outside a response's own cells.
#pragma once

#include "engine/model/observations/plot_selection.hpp"
#include "engine/model/response.hpp"

namespace lacuna::engine {

/// A response's plots while their values are read. Plot `i` is row `rows[i]` of the table.
struct ResponseRows {
  const Table& table;
  const core::Rows& rows;
  Response& response;
  const Remarks& remarks;
};

/// Censors the values that the spec's status column marks or its limits reach, and gives each bound its limit.
void apply_bounds(const AnalysisSpec& spec, std::size_t response, const ResponseRows& plots);

/// Warns of an unused column that marks values as bounds, or says that an empty one is a non-detect.
void warn_of_unused_status(const ResponseRows& plots);
/// Warns of values that look like a code for a lost one, or like a limit that was typed as the value.
void warn_of_stand_ins(const ResponseRows& plots);

/// Under a family: reads the totals or exposures, and refuses a value that it cannot give.
void read_family_values(const FamilyKeys& keys, std::size_t response, const ResponseRows& plots);

template <class Column>
const Column& column_named(const std::vector<Column>& columns, const SpecNode& name) {
  return *std::ranges::find(columns, name.text, &Column::name);
}

}  // namespace lacuna::engine
