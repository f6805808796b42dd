#pragma once

#include <lacuna/engine/options.hpp>
#include <lacuna/engine/result.hpp>

#include "engine/spec/analysis_spec.hpp"
#include "engine/tables/data_file.hpp"

namespace lacuna::engine {

/// `analyse_file`, for a spec and a file that are already open.
Result analyse_table(AnalysisSpec spec, DataFile file, const loader::Registry& registry, const RunOptions& options);

}  // namespace lacuna::engine
