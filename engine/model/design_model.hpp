#pragma once

#include "engine/model/guarded_design.hpp"
#include "engine/spec/analysis_spec.hpp"
#include "engine/support/remarks.hpp"

namespace lacuna::engine {

/// An experiment that has its model, before any value is read.
struct BuiltLayout {
  const AnalysisSpec& spec;
  const GuardedDesign& design;
  const Experiment& experiment;
  const GuardedDesign::Locate& locate;
  const Remarks& remarks;
};
/// It is called before the values are read, since a fault in the layout often explains one in them.
using LayoutCheck = void (*)(const BuiltLayout&);

/// Gives an experiment that has its factors the spec's model: the design's terms, `random`, `variances` and `repeated`.
/// It adds a row for each absent visit, and under `absent: missing` for each absent plot. It returns those of them for
/// which the layout does not show some level.
std::vector<std::vector<Level>> build_model(const AnalysisSpec& spec, Experiment& experiment,
                                            const GuardedDesign::Locate& locate, const Remarks& remarks,
                                            LayoutCheck check);

}  // namespace lacuna::engine
