#pragma once

#include <lacuna/engine/result.hpp>

#include "engine/model/observations/response_data.hpp"

namespace lacuna::engine {

/// The warning for counts or proportions that were analysed as normal measurements; empty if they do not seem to be.
std::string advise_family(const AnalysisSpec& spec, const ResponseData& data, const FitResult& fit);

}  // namespace lacuna::engine
