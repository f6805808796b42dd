#pragma once

#include "engine/fitting/uncertainty.hpp"

namespace lacuna::engine {

/// The F test that a rule makes of Wald's statistic. Welch's is in the form of Johansen (1980).
JointTest scaled_test(DfRule rule, std::size_t df, double wald, double a1, double a2);

}  // namespace lacuna::engine
