#include "engine/model/nesting.hpp"

#include <algorithm>
#include <set>

namespace lacuna::engine {
namespace {

/// The factors that are in nuisance effects, and in no other term.
std::set<std::size_t> blocking_factors(const Experiment& experiment) {
  std::set<std::size_t> blocking;
  for (const Term& term : experiment.terms) blocking.insert(term.factors.begin(), term.factors.end());
  for (const Term& term : experiment.terms) {
    if (term.kind == TermKind::nuisance && term.form == Term::Form::effects) continue;
    for (const std::size_t f : term.factors) blocking.erase(f);
  }
  return blocking;
}

bool lies_within(const FactorColumn& inner, const FactorColumn& outer) {
  return outer.labels.size() > 1 && inner.labels.size() > outer.labels.size() &&
         determines(inner.codes, inner.labels.size(), outer.codes);
}

}  // namespace

void find_enclosing_factors(Experiment& experiment) {
  const std::set<std::size_t> blocking = blocking_factors(experiment);
  for (Term& term : experiment.terms) {
    std::set<std::size_t> all(term.factors.begin(), term.factors.end());
    for (const std::size_t inner : term.factors) {
      if (!blocking.contains(inner)) continue;
      for (const std::size_t outer : blocking) {
        if (!all.contains(outer) && lies_within(experiment.factors[inner], experiment.factors[outer]))
          all.insert(outer);
      }
    }
    if (all.size() > term.factors.size()) term.with_enclosing.assign(all.begin(), all.end());
  }
}

}  // namespace lacuna::engine
