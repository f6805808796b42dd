#pragma once

#include <lacuna/engine/result.hpp>

#include "engine/model/observations/response_data.hpp"

namespace lacuna::engine {

/// Fits every distribution with every estimator. A fit that is refused gets its error, and the others go on.
/// Plugins that it loads unasked are added to `plugins`.
void analyse_response(const AnalysisSpec& spec, const RunOptions& options, const loader::Registry& registry,
                      const ResponseData& data, Analysis& analysis, std::vector<PluginUse>& plugins);

}  // namespace lacuna::engine
