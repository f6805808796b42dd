// Turns Gμ = 0 into terms. The space of cell means splits into orthogonal main effects and interactions; those that
// G leaves wholly free become ordinary terms, and what else it allows becomes one coded term.
#pragma once

#include <lacuna/plugin.hpp>
#include <vector>

namespace designs {

/// A set of factors, one bit each.
using FactorSet = unsigned;

struct ConstrainedTerms {
  std::vector<FactorSet> effects;
  std::vector<double> remainder;  ///< columns with a value for each cell; may be empty
};

/// `levels` has each factor's count of levels. Rejects the option `constraints` unless it is a G for these cells.
ConstrainedTerms terms_allowed_by(const lacuna::Options& options, const std::vector<std::size_t>& levels);

}  // namespace designs
