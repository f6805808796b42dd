#pragma once

#include <lacuna/engine/result.hpp>

#include "engine/model/observations/response_data.hpp"
#include "engine/result/filled_table.hpp"

namespace lacuna::engine {

/// The plots where they lay, if `cells` has columns of numbers with names such as row and col. Where places repeat,
/// there is a map for each level of the site, replicate or time that tells them apart, and none if nothing does.
/// Under `spatial` they are the model's own fields, with the trend, the blocks and the variograms.
std::vector<LayoutMap> map_fields(const ResponseData& data, const FilledTable& cells, const FitResult& fit);

}  // namespace lacuna::engine
