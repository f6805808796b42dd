// The units that treatments were applied to, where they are larger than a row of the table.
#pragma once

#include "engine/starter/draft.hpp"

namespace lacuna::engine {

/// Whether each group of `place` has one level of some treatment. If so, the model gets them as plots.
bool add_unit(Draft& draft, const Columns& place);
/// Plots, pots and animals that a column names.
void add_named_units(Draft& draft);
/// Main plots and strips that no column names.
void add_large_plots(Draft& draft);
/// Entries of one kind, such as a maturity group, may be sown side by side.
void add_grouped_entries(Draft& draft);
/// Rows that share a block and a treatment, where no column says what they are.
void add_subsamples(Draft& draft);

}  // namespace lacuna::engine
