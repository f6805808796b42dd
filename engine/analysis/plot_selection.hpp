// Decides which rows of a table are plots, and turns their labels into factors.
#pragma once

#include "engine/analysis/remarks.hpp"
#include "engine/fitting/experiment.hpp"
#include "engine/input/analysis_spec.hpp"
#include "engine/input/table.hpp"

namespace lacuna::engine {

/// The columns to read for a spec: the roles' and then the status column, and the responses and then the covariates.
ColumnRequest request_columns(const AnalysisSpec& spec);

/// The rows less fillers and totals, which it reports. It also checks the covariates.
core::Rows select_plots(const AnalysisSpec& spec, const Table& table, const NumberColumn& response,
                        const Remarks& remarks);

/// One factor for each role, with its levels in order of first appearance among `rows`.
std::vector<FactorColumn> read_factors(const AnalysisSpec& spec, const Table& table, const core::Rows& rows,
                                       const Remarks& remarks);

/// As in "lines 4, 9 and 12".
std::string list_lines(const Table& table, const core::Rows& rows);

}  // namespace lacuna::engine
