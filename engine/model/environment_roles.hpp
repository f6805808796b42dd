#pragma once

#include "engine/model/experiment.hpp"

namespace lacuna::engine {

/// The factors of a trial in several environments, by their roles.
struct EnvironmentRoles {
  /// Nothing unless the design has the role `environment`, and one treatment factor.
  static std::optional<EnvironmentRoles> of(const Experiment& experiment);

  std::size_t entry = 0;
  std::vector<std::size_t> place;  ///< the environment, and any year; ascending
  std::optional<std::size_t> block;
};

/// The same plots with a fixed treatment term for the entries at each level of `held`, in place of the random terms
/// that it absorbs. It must not outlive `experiment`.
Experiment with_fixed_interaction(const Experiment& experiment, std::size_t entry,
                                  const std::vector<std::size_t>& held);

}  // namespace lacuna::engine
