#pragma once

#include "engine/inference/fit_context.hpp"
#include "engine/inference/tests/term_tests.hpp"

namespace lacuna::engine {

/// The test of each of the experiment's terms, without draws.
std::vector<TermTest> collect_tests(const Fit& fit, const TermTests* examined = nullptr);
/// Of all the terms together, for a least-squares fit with one variance.
ModelTest test_model(const Fit& fit);

/// Adds the tests with their Monte Carlo p-values, and warns of those that are lacking.
void add_tests(const FitContext& context, const TermTests& term_tests, FitResult& result);

}  // namespace lacuna::engine
