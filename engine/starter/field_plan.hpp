// What the places of the plots show of how the treatments were randomized.
#pragma once

#include "engine/starter/roles.hpp"

namespace lacuna::engine {

struct LargePlots {
  /// Sets of factors whose plots lie together in each block, the largest plots first.
  std::vector<Columns> factors;
  /// Chance would not do that; or, if there are none, a map shows that there are none.
  bool is_clear = false;
  bool may_be_strips = false;  ///< the other factors come in one order in all the large plots of a block
};

/// Goes by rows and columns; without them, by the plots' numbers or the order of the file, if that is randomized.
LargePlots find_large_plots(const Roles& roles, const Columns& block, const Crossings& crossings);

/// Whether, in each block, the rows of each level of `factors` lie together in the field, beyond chance.
bool lie_together(const Roles& roles, const Columns& block, const Columns& factors, const Crossings& crossings);

/// Whether pairs of treatments share a row or column in two replicates more rarely than randomization would have it.
bool are_lines_balanced(const Roles& roles, const Columns& replicate, const Crossings& crossings);

}  // namespace lacuna::engine
