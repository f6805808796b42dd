#pragma once

#include "engine/inference/interval_rule.hpp"

namespace lacuna::engine {

/// Estimates each lost plot, with and without the treatment terms.
std::vector<MissingValue> estimate_missing(const FitContext& context, const IntervalRule& rule);

/// The estimator's tests of the recipe's terms.
std::vector<TermTest> collect_tests(const Fitter& fitter);
/// Of all the terms together, for a least-squares fit.
ModelTest test_model(Fitter& fitter);

/// For a least-squares fit: the analysis of the table with its holes filled. It adds any noise to `result.missing`.
std::optional<CompletedTable> complete_table(const FitContext& context, FitResult& result);

}  // namespace lacuna::engine
