#pragma once

#include "engine/model/guarded_design.hpp"
#include "engine/spec/analysis_spec.hpp"
#include "engine/support/remarks.hpp"

namespace lacuna::engine {

/// Gives an experiment that has its factors the terms of the spec's design. Under `absent: missing` it adds a row for
/// each absent plot, and returns those for which the design cannot tell some level.
std::vector<std::vector<Level>> build_model(const AnalysisSpec& spec, Experiment& experiment,
                                            const GuardedDesign::Locate& locate, const Remarks& remarks);

}  // namespace lacuna::engine
