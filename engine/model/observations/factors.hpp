#pragma once

#include "engine/model/experiment.hpp"
#include "engine/spec/analysis_spec.hpp"
#include "engine/support/remarks.hpp"
#include "engine/tables/table.hpp"

namespace lacuna::engine {

/// One factor for each role, with its levels in order of first appearance among `rows`, unless its column gives
/// an order.
std::vector<FactorColumn> read_factors(const AnalysisSpec& spec, const Table& table, const core::Rows& rows,
                                       const Remarks& remarks);

}  // namespace lacuna::engine
