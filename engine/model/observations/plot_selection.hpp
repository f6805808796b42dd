// Decides which rows of a table are plots.
#pragma once

#include "engine/model/experiment.hpp"
#include "engine/model/observations/column_request.hpp"
#include "engine/support/remarks.hpp"

namespace lacuna::engine {

/// The rows less fillers and summaries, which it reports. It also checks the covariates.
core::Rows select_plots(const AnalysisSpec& spec, const Table& table, const NumberColumn& response,
                        const Remarks& remarks);

}  // namespace lacuna::engine
