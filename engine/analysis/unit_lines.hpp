#pragma once

#include <lacuna/engine/result.hpp>

#include "engine/model/response.hpp"

namespace lacuna::engine {

/// For each kind of unit that has random slopes: its lines against the first of their numbers, by treatment.
std::vector<UnitLines> trace_units(const Response& data, const std::vector<double>& residuals);

}  // namespace lacuna::engine
