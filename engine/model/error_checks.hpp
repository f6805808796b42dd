// Whether a family's rows can estimate the variances that its experiment has. `place` starts each message.
#pragma once

#include "engine/model/model_family.hpp"

namespace lacuna::engine {

/// Refuses what the layout alone rules out: a random term with one level, with a level for each row, absorbed by the
/// fixed terms or the same as another; a variance group with no df of its own; times that are never seen together.
void check_error_structure(const ModelFamily& family, const std::string& place);

/// Refuses a group with a variance of its own whose values are equal, or are fitted within `rounding`.
void check_group_spreads(const ModelFamily& family, In y, In residuals, double rounding, const std::string& place);

}  // namespace lacuna::engine
