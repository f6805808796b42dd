#pragma once

#include "engine/tables/header_search.hpp"

namespace lacuna::engine {

/// The sheet that `data` names, or else the visible one that has the `wanted` columns.
Candidate open_workbook(std::string bytes, const DataSpec& data, const std::vector<std::string>& wanted);

}  // namespace lacuna::engine
