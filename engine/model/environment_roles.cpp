#include "engine/model/environment_roles.hpp"

#include <algorithm>

#include "engine/model/nesting.hpp"

namespace lacuna::engine {

std::optional<EnvironmentRoles> EnvironmentRoles::of(const Experiment& experiment) {
  const std::vector<std::size_t> entries = experiment.treatment_factors_or_random();
  if (entries.size() != 1) return std::nullopt;
  EnvironmentRoles roles{entries[0], {}, {}};
  bool has_environment = false;
  for (std::size_t f = 0; f < experiment.factors.size(); ++f) {
    const std::string& role = experiment.factors[f].role;
    if (f == roles.entry) continue;
    if (role == "environment" || role == "year") roles.place.push_back(f);
    if (role == "block") roles.block = f;
    has_environment = has_environment || role == "environment";
  }
  return has_environment ? std::optional(roles) : std::nullopt;
}

Experiment with_fixed_interaction(const Experiment& experiment, std::size_t entry,
                                  const std::vector<std::size_t>& held) {
  Experiment crossed = experiment.view();
  crossed.random.clear();
  std::vector<std::size_t> both = held;
  both.push_back(entry);
  std::ranges::sort(both);
  for (const VarianceTerm& term : experiment.random) {
    if (!term.axes.empty() || !std::ranges::includes(both, term.factors)) crossed.random.push_back(term);
  }
  const auto effects_of = [&](const std::vector<std::size_t>& factors, TermKind kind) {
    Term term;
    term.name = experiment.name_of(factors);
    term.kind = kind;
    term.factors = factors;
    term.cell_codes = experiment.cell_codes(factors);
    term.data.codes = term.cell_codes;
    term.data.levels = experiment.cell_count(factors);
    return term;
  };
  // Random environments become fixed too, or the interaction would test them along with itself.
  for (const std::size_t f : held) {
    const auto has_it = [f](const Term& term) { return std::ranges::binary_search(term.factors, f); };
    if (std::ranges::none_of(crossed.terms, has_it))
      crossed.terms.insert(crossed.terms.begin(), effects_of({f}, TermKind::nuisance));
  }
  crossed.terms.push_back(effects_of(both, TermKind::treatment));
  for (Term& term : crossed.terms) term.with_enclosing.clear();
  find_enclosing_factors(crossed);
  return crossed;
}

}  // namespace lacuna::engine
