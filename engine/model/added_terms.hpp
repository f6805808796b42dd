// The fixed terms that a spec adds to its design's: those of `adjust-for` and of `covariates`.
#pragma once

#include "engine/model/experiment.hpp"
#include "engine/spec/analysis_spec.hpp"

namespace lacuna::engine {

/// Adds nuisance effects, to an experiment that has just been given its design's terms.
void add_adjusting_terms(const Formula& adjust_for, Experiment& experiment);

/// Adds the terms of `covariates` to an experiment that has its `numbers` and its random terms, and sets how its means
/// are taken. The terms' columns are filled by `centre_numbers`.
void add_covariate_terms(const AnalysisSpec& spec, Experiment& experiment);

/// Takes each number's centre over the rows that will be analysed.
void centre_numbers(const core::Rows& rows, Experiment& experiment);

}  // namespace lacuna::engine
