#pragma once

#include "engine/model/guarded_design.hpp"
#include "engine/spec/analysis_spec.hpp"
#include "engine/support/remarks.hpp"

namespace lacuna::engine {

/// Gives an experiment that has its factors the spec's model: the design's terms, `random`, `variances` and `repeated`.
/// It adds a row for each absent visit, and under `absent: missing` for each absent plot. It returns those of them for
/// which the layout does not show some level.
std::vector<std::vector<Level>> build_model(const AnalysisSpec& spec, Experiment& experiment,
                                            const GuardedDesign::Locate& locate, const Remarks& remarks);

}  // namespace lacuna::engine
