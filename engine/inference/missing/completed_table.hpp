#pragma once

#include "engine/inference/fit_context.hpp"

namespace lacuna::engine {

// For a least-squares fit with one variance: the analysis of the table with its holes filled.

bool has_holes(const Response& data);
bool fills_with_noise(const FitContext& context);
/// Adds the noise to `result.missing`.
CompletedTable complete_with_noise(const FitContext& context, FitResult& result);
/// It leaves the context's own fit alone, so it may run beside what uses that.
std::optional<CompletedTable> complete_with_fitted(const FitContext& context, const FilledSample& filled);

}  // namespace lacuna::engine
