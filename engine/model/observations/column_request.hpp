#pragma once

#include "engine/spec/analysis_spec.hpp"
#include "engine/tables/table.hpp"

namespace lacuna::engine {

/// The columns to read for a spec: the roles' and then the status columns, and the responses and then the covariates.
ColumnRequest request_columns(const AnalysisSpec& spec);

/// Points to `adjust-for` if a covariate's column has words and no number.
void refuse_text_covariate(const NumberColumn& column);

/// The roles' columns, in a table that was read for `spec`.
Span<const LabelColumn> role_columns(const AnalysisSpec& spec, const Table& table);

}  // namespace lacuna::engine
