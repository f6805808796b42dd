// Seeded random trials in each design.
#pragma once

#include <string>
#include <vector>

namespace lacuna::test {

struct Plot {
  std::vector<int> levels;  ///< of the columns t, a, b and c, as far as the design has them; t is the treatment
  double y;                 ///< NaN if lost
  std::string bound = {};   ///< < or >, if censored
};

struct Trial {
  std::string design;
  std::vector<Plot> plots;

  std::string csv(const std::string& level_prefix = "L") const;
  /// The keys response and design, then `more`.
  std::string spec(const std::string& more = "") const;

  /// The sum of the values present that share a factor's level with a plot; of all of them if `factor` is negative.
  double total(int factor = -1, std::size_t plot = 0) const;
  Trial losing(const std::vector<std::size_t>& lost) const;
};

inline const std::vector<std::string> kDesigns{"one-way", "rbd", "lsd", "graeco-latin", "crossover", "cell-means"};

/// Complete, with 4 or 5 treatments and errors a little longer-tailed than the normal.
Trial make_trial(const std::string& design, unsigned seed);

}  // namespace lacuna::test
