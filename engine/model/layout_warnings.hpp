// Layouts whose model may not mean what the user asked.
#pragma once

#include "engine/model/guarded_design.hpp"
#include "engine/support/remarks.hpp"

namespace lacuna::engine {

/// Tells of rows that share what the design takes to be one plot, unless the model allows for it.
void warn_of_shared_plots(const Experiment& experiment, const GuardedDesign::Locate& locate, const Remarks& remarks);

/// Tells of factors that the model crosses and the layout does not: one nested in another, or a factorial plus a
/// control.
void warn_of_nested_factors(const Experiment& experiment, const Remarks& remarks);

/// Tells of each covariate that, over `rows`, is constant within the levels of a fixed term.
void warn_of_constant_covariates(const Experiment& experiment, const core::Rows& rows, const Remarks& remarks);

/// Warns of a random term whose labels seem to start again in each group, which would merge different units.
void warn_of_reused_labels(const Experiment& experiment, const Remarks& remarks);

}  // namespace lacuna::engine
