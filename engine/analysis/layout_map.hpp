#pragma once

#include <lacuna/engine/result.hpp>

#include "engine/model/plots/response_data.hpp"

namespace lacuna::engine {

/// Lays the plots on a grid by their first two blocking factors, or by their treatments where those are lacking.
LayoutMap map_layout(const ResponseData& data, bool is_log);

}  // namespace lacuna::engine
