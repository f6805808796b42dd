#pragma once

#include "engine/inference/fit_context.hpp"
#include "engine/model/environment_roles.hpp"

namespace lacuna::engine {

/// The means of the entries in the environments where they were grown, less the response's centre.
struct TrialTable {
  /// Lost plots count with their estimates. One that has none is left out.
  TrialTable(const FitContext& context, EnvironmentRoles factors);

  /// Entries by environments, with the fit's prediction where an entry was not grown; NaN where it has none.
  /// `effects` are the fit's predicted random effects.
  Matrix completed(const FitContext& context, const std::vector<RandomEffect>& effects) const;

  EnvironmentRoles roles;
  Combinations places;  ///< the environments
  std::size_t entries;

  // Of each cell that has a mean, entry by entry.
  std::vector<Level> entry, place;
  std::vector<double> mean;
  std::vector<std::size_t> count;  ///< of values
};

}  // namespace lacuna::engine
