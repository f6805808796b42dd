#include "engine/inference/simple_effects.hpp"

#include <cmath>

#include "engine/fitting/monte_carlo.hpp"
#include "engine/inference/comparisons.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kMostCellsUnasked = 400;
constexpr std::size_t kMostComparedUnasked = 30;

bool has_factor(const Term& term, std::size_t factor) {
  return std::binary_search(term.factors.begin(), term.factors.end(), factor);
}

/// Treatments are compared at each time, and otherwise the later factor at each level of the earlier.
std::optional<std::size_t> factor_to_hold(const FitContext& context, const FitResult& result) {
  const Experiment& experiment = context.experiment();
  std::optional<std::size_t> strongest;
  for (std::size_t t = 0; t < experiment.terms.size(); ++t) {
    const Term& term = experiment.terms[t];
    if (term.kind != TermKind::treatment || term.factors.size() != 2 ||
        experiment.cell_count(term.factors) > kMostCellsUnasked)
      continue;
    const double p = result.tests[t].leading_p();
    if (reaches_level(p, context.confidence()) && (!strongest || p < result.tests[*strongest].leading_p()))
      strongest = t;
  }
  // A clinical trial reports the difference at each visit, whether or not it changes.
  if (!strongest) return experiment.repeated ? std::optional(experiment.repeated->time.factors[0]) : std::nullopt;
  const Term& term = experiment.terms[*strongest];
  if (experiment.repeated && has_factor(term, experiment.repeated->time.factors[0]))
    return experiment.repeated->time.factors[0];
  const auto written = experiment.written_orders.find(term.factors);
  return written != experiment.written_orders.end() ? written->second[0] : term.factors[0];
}

/// The control's level of `others`, if they are a term that has the control.
std::optional<std::size_t> control_among(const FitContext& context, const std::vector<std::size_t>& others) {
  for (const auto& [term, cell] : context.questions.controls) {
    if (context.experiment().terms[term].factors == others) return cell;
  }
  return std::nullopt;
}

void add_term_within(const FitContext& context, const IntervalRule& rule, std::size_t index, std::size_t within,
                     FitResult& result) {
  const Experiment& experiment = context.experiment();
  const Term& term = experiment.terms[index];
  std::vector<std::size_t> others = term.factors;
  std::erase(others, within);
  const Marginals& cells = context.family().marginals(term.factors);
  const BoundedLevels bounds(context, index, result.tests[index].df_error);
  LevelComparer comparer(context, rule, index, bounds);
  const std::vector<std::string>& labels = experiment.factors[within].labels;
  const std::size_t stride =
      experiment.cell_count({std::upper_bound(term.factors.begin(), term.factors.end(), within), term.factors.end()});
  const auto other_level = [&](std::size_t cell) { return cell / (stride * labels.size()) * stride + cell % stride; };
  const std::optional<std::size_t> control_level = control_among(context, others);

  for (std::size_t level = 0; level < labels.size(); ++level) {
    std::vector<std::size_t> members;
    std::optional<std::size_t> control;
    std::optional<std::size_t> reference;
    std::vector<core::Functional> contrasts;
    bool has_bound = false;
    for (std::size_t other = 0; other < cells.own.size() / labels.size(); ++other) {
      const std::size_t cell = (other / stride * labels.size() + level) * stride + other % stride;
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
    result.simple_effects.push_back(
        {experiment.name_of(others), labels[level], test.df, test.df_error, test.f, test.p});
    if (members.size() > kMostComparedUnasked && !context.questions.asked) continue;
    const std::vector<LevelComparer::Pair> pairs = comparer.pairs_among(members, control);
    std::vector<Comparison> comparisons = comparer.compare(pairs, control.has_value());
    for (std::size_t k = 0; k < pairs.size(); ++k) {
      comparisons[k].term = experiment.name_of(others);
      comparisons[k].first = experiment.cell_label(others, other_level(pairs[k].first));
      comparisons[k].second = experiment.cell_label(others, other_level(pairs[k].second));
      result.simple_comparisons.push_back({std::move(comparisons[k]), labels[level]});
    }
  }
}

}  // namespace

void add_simple_effects(const FitContext& context, const IntervalRule& rule, FitResult& result) {
  const std::optional<std::size_t> within =
      context.questions.within ? context.questions.within : factor_to_hold(context, result);
  if (!within) return;
  const std::vector<Term>& terms = context.experiment().terms;
  const auto width = [&](const Term& term) {
    return term.kind == TermKind::treatment && term.factors.size() > 1 && has_factor(term, *within)
               ? term.factors.size()
               : SIZE_MAX;
  };
  std::size_t narrowest = SIZE_MAX - 1;
  for (const Term& term : terms) narrowest = std::min(narrowest, width(term));
  if (narrowest == SIZE_MAX - 1 && !context.questions.within) return;
  result.within = context.experiment().factors[*within].name;
  for (std::size_t t = 0; t < terms.size(); ++t) {
    if (width(terms[t]) == narrowest &&
        (context.questions.within || context.experiment().cell_count(terms[t].factors) <= kMostCellsUnasked))
      add_term_within(context, rule, t, *within, result);
  }
}

}  // namespace lacuna::engine
