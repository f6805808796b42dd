// Gives an experiment what `random`, `variances`, `repeated` and `spatial` say, for an analysis and a study alike.
#pragma once

#include "engine/model/guarded_design.hpp"
#include "engine/spec/error_keys.hpp"
#include "engine/support/remarks.hpp"

namespace lacuna::engine {

/// A term's factors, in the order written. A generated layout's factors go by their names. Rejects any other name.
std::vector<std::size_t> factors_of(const FormulaTerm& term, const Experiment& experiment);

/// The subjects, with their times in order as an axis. Rejects a subject with two rows at one time.
VarianceTerm find_visits(const RepeatedSpec& spec, const Experiment& experiment, const GuardedDesign::Locate& locate);

/// The fields as units, with their rows and columns as axes. Rejects two plots at one place.
VarianceTerm find_field(const SpatialSpec& spec, const Experiment& experiment, const GuardedDesign::Locate& locate);

/// Fills `random` and `errors` of an experiment that has its design's terms. A fixed term that
/// `random` names leaves `terms`. `check_error_structure` then says whether the variances can be estimated.
void apply_error_keys(const ErrorKeys& keys, Experiment& experiment, const GuardedDesign::Locate& locate,
                      const Remarks& remarks);

/// A number's value in each row, NaN where it is lost; or what a factor's labels stand for, if they are numbers.
std::vector<double> numbers_of(const SpecNode& name, const Experiment& experiment);
/// Fills the columns of the random slopes, once the experiment has its numbers.
void give_slopes_numbers(const ErrorKeys& keys, Experiment& experiment);

/// What a spec would write for the term of these factors, as in rep:block.
std::string formula_for(const Experiment& experiment, const std::vector<std::size_t>& factors);

}  // namespace lacuna::engine
