// Treatments that can be compared only within groups.
#include "engine/checks/evidence.hpp"

namespace lacuna::engine {
namespace {

/// Groups a term's levels by which differences can be estimated.
void warn_if_disconnected(const ModelFamily& family, const Term& term, const Remarks& remarks) {
  constexpr std::size_t kMostGroups = 6;
  const Marginals& means = family.marginals(term.factors);
  std::vector<std::vector<std::size_t>> groups;
  core::Functional difference;
  for (std::size_t cell = 0; cell < means.own.size() && groups.size() <= kMostGroups; ++cell) {
    if (!means.own[cell].defined) continue;
    const auto group = std::find_if(groups.begin(), groups.end(), [&](const auto& members) {
      means.difference(cell, members[0], difference);
      return family.full().estimable(difference);
    });
    (group != groups.end() ? *group : groups.emplace_back()).push_back(cell);
  }
  if (groups.size() < 2) return;
  std::vector<std::string> described;
  for (const std::vector<std::size_t>& members : groups) {
    std::vector<std::string> labels;
    labels.reserve(members.size());
    for (const std::size_t cell : members) labels.push_back(family.experiment().cell_label(term.factors, cell));
    described.push_back("(" + list_some(labels, 4) + ")");
  }
  remarks.warn(
      "The design is not connected: levels of {} can be compared only within the groups {}{}. The test covers those "
      "comparisons, and what depends on the others is null.",
      term.name, join(described, ", "), groups.size() > kMostGroups ? " and others" : "");
}

}  // namespace

void warn_of_disconnected_design(const ValueEvidence& seen) {
  for (const Term& term : seen.experiment.terms) {
    if (term.kind == TermKind::treatment && term.factors.size() == 1)
      warn_if_disconnected(seen.family, term, seen.remarks);
  }
}

}  // namespace lacuna::engine
