// Signs, in the table's own columns, that treatments were applied to units larger than a row.
#pragma once

#include "engine/model/observations/response_data.hpp"

namespace lacuna::engine {

/// For a model with one error stratum: warns of main plots, subsamples and times that it ignores, with the lines to
/// write. It looks at the columns that the spec does not use, and at each column of a role that has several.
void warn_of_larger_units(const AnalysisSpec& spec, const ResponseData& data, const Remarks& remarks);

}  // namespace lacuna::engine
