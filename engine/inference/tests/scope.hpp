#pragma once

#include <optional>
#include <vector>

namespace lacuna::engine {

/// What draws should judge. A smaller scope gives the same figures for what it covers.
struct Scope {
  struct Difference {
    std::size_t term, first, second;
  };

  std::vector<std::size_t> terms;       ///< to test
  std::optional<Difference> only = {};  ///< the one interval that is wanted; otherwise all are
  bool checks_fit = false;              ///< goodness of fit, equal variances and the means' bias
  bool envelope = false;
};

}  // namespace lacuna::engine
