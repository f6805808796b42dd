// A random term with one level, with a level for each row, absorbed by the fixed terms, or the same as another.
#include "engine/checks/evidence.hpp"

namespace lacuna::engine {
namespace {

const Term* absorbing_term(const RowEvidence& seen, const UsedGroups& groups) {
  for (const Term& term : seen.experiment.terms) {
    if (term.data.is_factor() && UsedGroups(term.data.codes, term.data.levels, seen.rows).determines(groups))
      return &term;
  }
  return nullptr;
}

}  // namespace

void refuse_inestimable_random_terms(RowEvidence& seen) {
  std::vector<UsedGroups> earlier;
  std::vector<std::string> names;
  for (const VarianceTerm& term : seen.experiment.random) {
    if (term.is_field() || (!term.columns.empty() && !term.columns[0].name.empty())) continue;  // it has no intercept
    const UsedGroups& groups = earlier.emplace_back(term, seen.rows);
    names.push_back(term.name);
    const std::string start = "the random term " + term.name;
    if (groups.used == 1) {
      seen.refuse(fmt::format(
          "{} has one level with values ({}), so it has no variance to estimate.\nLeave it out of the model.", start,
          in_quotes(term.labels[groups.codes[0]])));
    }
    if (groups.used == seen.rows.size()) {
      seen.refuse(start +
                  " has a level for each row with a value, so it cannot be told from the residual error.\nLeave it out "
                  "of the model: the residual already stands for it.");
    }
    if (seen.is_absorbed(groups)) {
      const Term* fixed = absorbing_term(seen, groups);
      seen.refuse(fmt::format("{} is absorbed by the fixed {}, so nothing is left to estimate its variance from.\n{}",
                              start, fixed != nullptr ? "term " + fixed->name : "terms",
                              fixed != nullptr
                                  ? fmt::format("Leave it out, or add {} to random. The larger units need replicates.",
                                                formula_for(seen.experiment, fixed->factors))
                                  : "Leave it out, or use fewer fixed terms."));
    }
    for (std::size_t other = 0; other + 1 < earlier.size(); ++other) {
      if (!groups.is_same_as(earlier[other])) continue;
      seen.refuse(
          fmt::format("the random terms {} and {} group the rows in the same way, so their variances cannot be told "
                      "apart.\nKeep one of them.",
                      names[other], term.name));
    }
  }
}

}  // namespace lacuna::engine
