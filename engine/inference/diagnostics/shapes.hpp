#pragma once

#include <lacuna/engine/result.hpp>

#include "engine/fitting/shapes/shape_search.hpp"

namespace lacuna::engine {

/// After the search's `maximize`: each shape's profile interval, and with `curves` its profile for a plot.
std::vector<ShapeEstimate> describe_shapes(const AssumedLaw& law, ShapeSearch& search, double confidence, bool curves);

}  // namespace lacuna::engine
