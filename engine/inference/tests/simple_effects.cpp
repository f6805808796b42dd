#include "engine/inference/tests/simple_effects.hpp"

#include <cmath>

#include "engine/inference/means/comparisons.hpp"
#include "engine/inference/resampling/monte_carlo.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kMostCellsUnasked = 400;
constexpr std::size_t kMostComparedUnasked = 30;

bool has_factor(const Term& term, std::size_t factor) {
  return std::binary_search(term.factors.begin(), term.factors.end(), factor);
}

bool can_be_split(const Term& term) { return term.kind == TermKind::treatment && term.factors.size() > 1; }

/// The terms of several factors that were found and lie within no other such, the strongest first.
std::vector<std::size_t> leading_interactions(const FitContext& context, const FitResult& result) {
  const Experiment& experiment = context.experiment();
  std::vector<std::size_t> found;
  for (std::size_t t = 0; t < experiment.terms.size(); ++t) {
    if (can_be_split(experiment.terms[t]) && experiment.cell_count(experiment.terms[t].factors) <= kMostCellsUnasked &&
        reaches_level(result.tests[t].leading_p(), context.confidence()))
      found.push_back(t);
  }
  std::vector<std::size_t> leading;
  std::copy_if(found.begin(), found.end(), std::back_inserter(leading), [&](std::size_t t) {
    const std::vector<std::size_t>& part = experiment.terms[t].factors;
    return std::none_of(found.begin(), found.end(), [&](std::size_t other) {
      const std::vector<std::size_t>& whole = experiment.terms[other].factors;
      return other != t && std::includes(whole.begin(), whole.end(), part.begin(), part.end());
    });
  });
  std::stable_sort(leading.begin(), leading.end(), [&](std::size_t a, std::size_t b) {
    return result.tests[a].leading_p() < result.tests[b].leading_p();
  });
  return leading;
}

/// Of the strongest interaction's factors: time, or else the one that most of the interactions share. Between equals it
/// is the first written, but a factor of two levels is rather compared, by one difference at each level of the other.
std::size_t factor_to_hold(const FitContext& context, const std::vector<std::size_t>& interactions) {
  const Experiment& experiment = context.experiment();
  const Term& strongest = experiment.terms[interactions[0]];
  const auto written = experiment.written_orders.find(strongest.factors);
  const std::vector<std::size_t>& factors =
      written != experiment.written_orders.end() ? written->second : strongest.factors;
  const std::vector<bool>& exists = context.family().marginals(strongest.factors).exists;
  const bool is_crossed = std::find(exists.begin(), exists.end(), false) == exists.end();
  const auto merit = [&](std::size_t f) {
    const std::size_t levels = experiment.factors[f].labels.size();
    return std::tuple(experiment.time() && f == experiment.time()->factors[0],
                      std::count_if(interactions.begin(), interactions.end(),
                                    [&](std::size_t t) { return has_factor(experiment.terms[t], f); }),
                      is_crossed && levels > 2 && levels <= kMostComparedUnasked &&
                          experiment.cell_count(strongest.factors) == 2 * levels);
  };
  return *std::max_element(factors.begin(), factors.end(),
                           [&](std::size_t a, std::size_t b) { return merit(a) < merit(b); });
}

/// Of the terms that cross some factors with others, those with the fewest factors.
std::vector<std::size_t> narrowest_with(const std::vector<Term>& terms, const std::vector<std::size_t>& factors) {
  std::vector<std::size_t> narrowest;
  for (std::size_t t = 0; t < terms.size(); ++t) {
    if (!can_be_split(terms[t]) || terms[t].factors.size() == factors.size() ||
        !std::ranges::all_of(factors, [&](std::size_t f) { return has_factor(terms[t], f); }))
      continue;
    if (!narrowest.empty() && terms[t].factors.size() < terms[narrowest[0]].factors.size()) narrowest.clear();
    if (narrowest.empty() || terms[t].factors.size() == terms[narrowest[0]].factors.size()) narrowest.push_back(t);
  }
  return narrowest;
}

/// The control's level of `others`, if they are a term that has the control.
std::optional<std::size_t> control_among(const FitContext& context, const std::vector<std::size_t>& others) {
  for (const auto& [term, cell] : context.questions.controls) {
    if (context.experiment().terms[term].factors == others) return cell;
  }
  return std::nullopt;
}

void add_term_within(const FitContext& context, const IntervalRule& rule, std::size_t index,
                     const std::vector<std::size_t>& within, FitResult& result) {
  const Experiment& experiment = context.experiment();
  const Term& term = experiment.terms[index];
  std::vector<std::size_t> others = term.factors;
  for (const std::size_t f : within) std::erase(others, f);
  const Marginals& cells = context.family().marginals(term.factors);
  const BoundedLevels bounds(context, index, result.tests[index].df_error);
  LevelComparer comparer(context, rule, index, bounds);
  std::vector<Level> levels(experiment.factors.size());
  const auto cell_among = [&](const std::vector<std::size_t>& factors) {
    std::size_t cell = 0;
    for (const std::size_t f : factors) cell = cell * experiment.factors[f].labels.size() + levels[f];
    return cell;
  };
  const auto other_level = [&](std::size_t cell) {
    experiment.place_cell(term.factors, cell, levels);
    return cell_among(others);
  };
  const std::optional<std::size_t> control_level = control_among(context, others);

  for (std::size_t level = 0; level < experiment.cell_count(within); ++level) {
    const std::string label = join(experiment.cell_levels(within, level), ":");
    experiment.place_cell(within, level, levels);
    std::vector<std::size_t> members;
    std::optional<std::size_t> control;
    std::optional<std::size_t> reference;
    std::vector<core::Functional> contrasts;
    bool has_bound = false;
    for (std::size_t other = 0; other < experiment.cell_count(others); ++other) {
      experiment.place_cell(others, other, levels);
      const std::size_t cell = cell_among(term.factors);
      if (!cells.exists[cell]) continue;
      members.push_back(cell);
      if (other == control_level) control = cell;
      has_bound = has_bound || bounds.direction(cell) != 0;
      if (!cells.own[cell].defined) continue;
      if (!reference) reference = cell;
      cells.difference(cell, *reference, contrasts.emplace_back());
      if (cell == *reference || !context.model().estimable(contrasts.back())) contrasts.pop_back();
    }
    if (members.size() < 2) continue;
    // Wald's test would leave out the very level that differs most, so its one-sided comparisons must speak.
    const JointTest test = has_bound ? JointTest{members.size() - 1} : rule.test(index, contrasts);
    result.simple_effects.push_back({experiment.name_of(others), label, test.df, test.df_error, test.f, test.p});
    if (members.size() > kMostComparedUnasked && !context.questions.asked) continue;
    const std::vector<LevelComparer::Pair> pairs = comparer.pairs_among(members, control);
    std::vector<Comparison> comparisons = comparer.compare(pairs, control.has_value());
    for (std::size_t k = 0; k < pairs.size(); ++k) {
      comparisons[k].term = experiment.name_of(others);
      comparisons[k].first = experiment.cell_label(others, other_level(pairs[k].first));
      comparisons[k].second = experiment.cell_label(others, other_level(pairs[k].second));
      result.simple_comparisons.push_back({std::move(comparisons[k]), label});
    }
  }
}

}  // namespace

void add_simple_effects(const FitContext& context, const IntervalRule& rule, FitResult& result) {
  const Experiment& experiment = context.experiment();
  std::vector<std::size_t> within = context.questions.within;
  std::vector<std::size_t> terms =
      within.empty() ? leading_interactions(context, result) : narrowest_with(experiment.terms, within);
  if (within.empty() && !terms.empty()) {
    within.push_back(factor_to_hold(context, terms));
    std::erase_if(terms, [&](std::size_t t) { return !has_factor(experiment.terms[t], within[0]); });
  } else if (within.empty() && experiment.time()) {
    // A clinical trial reports the difference at each visit, whether or not it changes.
    within.push_back(experiment.time()->factors[0]);
    terms = narrowest_with(experiment.terms, within);
    std::erase_if(terms,
                  [&](auto t) { return experiment.cell_count(experiment.terms[t].factors) > kMostCellsUnasked; });
  }
  if (terms.empty()) return;
  result.within = experiment.name_of(within);
  for (const std::size_t t : terms) add_term_within(context, rule, t, within, result);
}

}  // namespace lacuna::engine
