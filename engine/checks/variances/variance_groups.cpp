// A group with a variance of its own, and no degrees of freedom to estimate it from.
#include "engine/checks/evidence.hpp"

namespace lacuna::engine {
namespace {

/// With M the projection on residuals and D a group's indicator: whether MDM is a multiple of M.
bool show_only_a_sum(RowEvidence& seen, const UsedGroups& groups, In residuals) {
  std::vector<double> part(residuals.size());
  for (std::size_t i = 0; i < part.size(); ++i) part[i] = groups.codes[i] == groups.codes[0] ? residuals[i] : 0;
  part = seen.residuals_of(part);
  math::add_scaled(-math::dot(part, residuals) / math::dot(residuals, residuals), residuals, part);
  return math::largest_magnitude(part) < kNothingLeft;
}

}  // namespace

void refuse_inestimable_group_variances(RowEvidence& seen) {
  if (seen.variance_groups() == nullptr) return;
  const Grouping& grouping = *seen.variance_groups();
  const UsedGroups groups(grouping, seen.rows);
  if (groups.used == 1)
    seen.refuse(fmt::format("variances names {}, which has one level with values.\nRemove variances.", grouping.name));
  seen.refuse_groups(groups, "one value", [&](std::size_t g) { return groups.counts[g] == 1; });
  const std::vector<double> residuals = seen.residuals_of(seen.arbitrary(seen.rows.size()));
  const std::vector<double> left = groups.largest(residuals);
  seen.refuse_groups(groups, "no degrees of freedom for error", [&](std::size_t g) { return left[g] < kNothingLeft; });
  if (groups.used == 2 && show_only_a_sum(seen, groups, residuals)) {
    seen.refuse(
        fmt::format("the two levels of {} ({}) have no degrees of freedom of their own: as in matched pairs, the "
                    "residuals show only the sum of their variances.\nRemove variances, or make the blocks random.",
                    grouping.name, list_some(grouping.labels)),
        Fault::unanalysable);
  }
}

}  // namespace lacuna::engine
