// Small tables of known design, and what init makes of them.
#pragma once

#include <functional>
#include <random>

#include "tests/support/running.hpp"

namespace lacuna::test {

using Counters = std::vector<int>;

/// A line for each combination of counters below `sizes`, the last fastest, with a random response after `cells`.
/// A line whose cells are empty is left out.
std::string layout(const std::string& header, const Counters& sizes,
                   const std::function<std::string(const Counters&)>& cells);
/// The same, with a column for each counter, whose levels are L1, L2 and so on.
std::string layout(const std::string& header, const Counters& sizes);

/// The level that a seeded randomization of `count` levels puts in a place.
int randomized(int place, int count, int seed);

struct Suggestion {
  std::string spec;
  std::string model;  ///< the keys design, random and repeated, joined by "; "
  std::vector<std::string> alternatives, doubts;
  std::vector<std::string> further = {};  ///< alternatives with covariates or a field, which are not run
};

/// Also runs the spec from another folder, and again with each of its alternatives.
Suggestion suggest_for(const fs::path& data);
Suggestion suggest_for_table(const std::string& table);

}  // namespace lacuna::test
