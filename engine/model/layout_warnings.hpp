// Layouts whose model may not mean what the user asked.
#pragma once

#include "engine/model/guarded_design.hpp"
#include "engine/support/remarks.hpp"

namespace lacuna::engine {

/// Tells of rows that share what the design takes to be one plot, unless the model allows for it.
void warn_of_shared_plots(const Experiment& experiment, const GuardedDesign::Locate& locate, const Remarks& remarks);

}  // namespace lacuna::engine
