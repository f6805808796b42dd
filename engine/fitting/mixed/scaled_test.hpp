#pragma once

#include "engine/fitting/uncertainty.hpp"

namespace lacuna::engine {

enum class DfRule { kenward_roger, satterthwaite, welch };

/// The F test that a rule makes of Wald's statistic.
JointTest scaled_test(DfRule rule, std::size_t df, double wald, double a1, double a2);

}  // namespace lacuna::engine
