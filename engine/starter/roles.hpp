// The part that each column plays, from its name and from how its levels meet those of the others.
#pragma once

#include "engine/starter/terms.hpp"

namespace lacuna::engine {

struct Roles {
  Columns treatments;
  bool are_combined = false;  ///< they do not cross, so their combinations are the levels of one factor
  Columns groups;             ///< of the levels of a treatment
  Columns environment;
  Columns sites, years;  ///< all that are named so, even if one column of `environment` stands for several
  Columns blocks;        ///< each divides the one before
  /// Blocks that cross those, and each other. With `is_square`, they form a Latin or Graeco-Latin square.
  Columns crossed_blocks;
  bool is_square = false;
  bool is_treatment_a_guess = false;  ///< neither names nor layout tell it from the blocks

  Columns units;                           ///< subjects, plots and samples that have several rows
  Columns times;                           ///< the likeliest first; some may turn out to be treatments or blocks
  Column row = nullptr, column = nullptr;  ///< in the field; both or neither
  Column plot = nullptr, sequence = nullptr;
};

/// It finds no treatments only if the table has no factor.
Roles assign_roles(const Survey& survey, const Crossings& crossings);

/// Whether the layout crosses `factor` with these treatments by plan.
bool crosses_by_plan(Column factor, const Columns& treatments, const Crossings& crossings);

}  // namespace lacuna::engine
