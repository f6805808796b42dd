// A group with a variance of its own whose values are equal, or are fitted without error.
#include "engine/checks/evidence.hpp"

namespace lacuna::engine {

void refuse_group_without_spread(const ValueEvidence& seen) {
  const In y = seen.y;
  const Grouping* grouping = seen.variance_groups();
  if (grouping == nullptr) return;
  const UsedGroups groups(*grouping, seen.rows);
  std::vector<double> last(grouping->levels());
  for (std::size_t i = 0; i < y.size(); ++i) last[groups.codes[i]] = y[i];
  std::vector<double> differences(y.size());
  for (std::size_t i = 0; i < y.size(); ++i) differences[i] = y[i] - last[groups.codes[i]];
  const std::vector<double> ranges = groups.largest(differences);
  const std::vector<double> left = groups.largest(seen.residuals);
  seen.refuse_groups(groups, "values that are all equal", [&](std::size_t g) { return ranges[g] == 0; });
  seen.refuse_groups(groups, "values that the model fits exactly",
                     [&](std::size_t g) { return left[g] <= seen.rounding; });
}

}  // namespace lacuna::engine
