// The groups of plots that treatments are compared within.
#pragma once

#include "engine/starter/draft.hpp"

namespace lacuna::engine {

void add_blocks(Draft& draft);
/// For a table that gives each plot's row and column in the field.
void add_rows_and_columns(Draft& draft);
void add_environments(Draft& draft);

}  // namespace lacuna::engine
