// What a model's interactions lack: cells with no value, and terms that were left out.
#pragma once

#include "engine/model/experiment.hpp"

namespace lacuna::engine {

/// The labels of at most `most` cells of a term that means average over, and that have none of `rows`.
std::vector<std::string> empty_cells(const Experiment& experiment, const core::Rows& rows, const Term& term,
                                     std::size_t most);

/// The empty cells that keep means from being estimated, as in: a:b has no value in "a1:b2" and "a3:b1".
/// Empty if there are none, and so the cause is a level with no value or a layout that is not connected.
std::string describe_empty_cells(const Experiment& experiment, const core::Rows& rows);

/// The names of the treatment factors' interactions that the model leaves out, the lowest first. Factors of which the
/// layout nests one in the other have none. With over 12 factors, the highest go unnamed.
std::vector<std::string> omitted_interactions(const Experiment& experiment);

}  // namespace lacuna::engine
