// Which factors lie within which, and so which combinations of their levels are cells.
#pragma once

#include "engine/model/experiment.hpp"

namespace lacuna::engine {

/// Sets `Term::with_enclosing`. Only blocking factors are nested by the layout alone, as blocks with labels of their
/// own are in sites. A treatment that lies within a block is confounded with it.
void find_enclosing_factors(Experiment& experiment);

}  // namespace lacuna::engine
