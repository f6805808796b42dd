#pragma once

#include "engine/inference/fit_context.hpp"

namespace lacuna::engine {

/// For a least-squares fit with one variance: the analysis of the table with its holes filled. It adds any noise to
/// `result.missing`.
std::optional<CompletedTable> complete_table(const FitContext& context, FitResult& result);

}  // namespace lacuna::engine
