#pragma once

#include "engine/model/observations/plot_selection.hpp"
#include "engine/model/response.hpp"

namespace lacuna::engine {

/// Takes a response's values at `rows` of the table, with the bounds that the spec's `censoring` marks. The
/// experiment's later rows are absent plots.
void read_values(const AnalysisSpec& spec, const Table& table, std::size_t response, const core::Rows& rows,
                 const Remarks& remarks, Response& result);

/// Transforms the values, and takes off their centre. An interval that reaches an end of the transform's domain
/// becomes a bound.
void rescale(Response& response);

}  // namespace lacuna::engine
