// Decides which rows of a table are plots, and turns their labels into factors.
#pragma once

#include "engine/model/experiment.hpp"
#include "engine/spec/analysis_spec.hpp"
#include "engine/support/remarks.hpp"
#include "engine/tables/table.hpp"

namespace lacuna::engine {

/// The columns to read for a spec: the roles' and then the status column, and the responses and then the covariates.
ColumnRequest request_columns(const AnalysisSpec& spec);

/// The rows less fillers and totals, which it reports. It also checks the covariates.
core::Rows select_plots(const AnalysisSpec& spec, const Table& table, const NumberColumn& response,
                        const Remarks& remarks);

/// As in "lines 4, 9 and 12".
std::string list_lines(const Table& table, const core::Rows& rows);

}  // namespace lacuna::engine
