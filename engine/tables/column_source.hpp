#pragma once

#include <lacuna/engine/options.hpp>

#include "engine/tables/row_source.hpp"

namespace lacuna::engine {

/// A copy of a caller's columns. Its lines are their rows, from 1. Numbers become text only where text is asked for.
std::unique_ptr<RowSource> column_source(const std::vector<DataColumn>& columns);

}  // namespace lacuna::engine
