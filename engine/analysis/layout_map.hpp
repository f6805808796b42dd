#pragma once

#include <lacuna/engine/result.hpp>

#include "engine/model/response.hpp"

namespace lacuna::engine {

/// Lays the plots on a grid by their first two blocking factors, or by their treatments where those are lacking.
/// There is a residual for each plot, or none at all.
LayoutMap map_layout(const Response& data, const std::vector<double>& residuals);

/// What a map shows of one plot, but for its place and its treatment.
LayoutMap::Plot mapped_plot(const Response& data, const std::vector<double>& residuals, std::size_t row);

}  // namespace lacuna::engine
