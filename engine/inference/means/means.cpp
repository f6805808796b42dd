#include "engine/inference/means/means.hpp"

#include <cmath>
#include <numeric>

#include "engine/inference/means/comparisons.hpp"
#include "engine/inference/means/letters.hpp"
#include "engine/model/interactions.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kMostLevelsUnasked = 30;

/// Calls `visit(cell, estimate, spread)` for each cell whose mean can be estimated.
template <class Visit>
void estimate_cells(const FitContext& context, const IntervalRule& rule, const Marginals& cells, Visit visit) {
  std::vector<std::size_t> estimable;
  std::vector<core::Functional> some;
  const bool is_whole = std::find(cells.estimable.begin(), cells.estimable.end(), false) == cells.estimable.end();
  for (std::size_t cell = 0; cell < cells.own.size(); ++cell) {
    if (!cells.estimable[cell]) continue;
    estimable.push_back(cell);
    if (!is_whole) some.push_back(cells.own[cell]);
  }
  const std::vector<Spread> spreads = rule.spreads(cells.shared, is_whole ? cells.own : some);
  const In beta = context.fit().expected();
  const double shared = cells.shared(beta);
  for (std::size_t k = 0; k < estimable.size(); ++k)
    visit(estimable[k], shared + cells.own[estimable[k]](beta) + context.data.centre, spreads[k]);
}

void warn_of_inestimable(const FitContext& context, const std::vector<std::size_t>& factors,
                         const std::vector<std::size_t>& cells) {
  if (cells.empty()) return;
  std::vector<std::string> labels;
  labels.reserve(cells.size());
  for (const std::size_t cell : cells) labels.push_back(in_quotes(context.experiment().cell_label(factors, cell)));
  const std::string empty = describe_empty_cells(context.experiment(), context.family().rows());
  context.remarks.warn("The mean of {} {} cannot be estimated: {}.", context.experiment().name_of(factors),
                       list_some(labels),
                       empty.empty() ? "it needs a level with no usable value, or the design is not connected" : empty);
}

class TermMeans {
 public:
  TermMeans(const FitContext& context, const IntervalRule& rule, std::size_t index, FitResult& result)
      : context_(context),
        rule_(rule),
        index_(index),
        term_(context.experiment().terms[index]),
        levels_(context.family().marginals(term_.factors)),
        bounds_(context, index, result.tests[index].df_error),
        comparer_(context, rule, index, bounds_),
        result_(result),
        positions_(levels_.own.size()) {}

  void add() {
    add_estimates();
    std::vector<double> ses(positions_.size(), kNull);
    for (const std::size_t cell : cells_) ses[cell] = mean(cell).se;
    result_.precision.push_back(comparer_.precision(ses));
    add_comparisons();
    for (const Questions::Contrast& contrast : context_.questions.contrasts) {
      if (contrast.term == index_) result_.contrasts.push_back(comparer_.contrast(contrast));
    }
  }

 private:
  AdjustedMean& mean(std::size_t cell) { return result_.means[positions_[cell]]; }

  void add_estimates() {
    const Experiment& experiment = context_.experiment();
    const std::vector<std::size_t> counts = count_values(context_.data, term_.factors);
    std::vector<std::size_t> inestimable;
    for (std::size_t cell = 0; cell < counts.size(); ++cell) {
      if (!levels_.exists[cell]) continue;
      cells_.push_back(cell);
      positions_[cell] = result_.means.size();
      AdjustedMean& added = result_.means.emplace_back(
          AdjustedMean{{}, term_.name, experiment.cell_label(term_.factors, cell), counts[cell], {}, {}});
      added.factors = term_.factors;
      added.levels = experiment.cell_levels(term_.factors, cell);
      added.is_bound = bounds_.direction(cell) != 0;
      if (added.is_bound) bounds_.limit_mean(cell, added);
      if (!added.is_bound && !levels_.estimable[cell]) inestimable.push_back(cell);
    }
    warn_of_inestimable(context_, term_.factors, inestimable);
    estimate_cells(context_, rule_, levels_, [&](std::size_t cell, double estimate, Spread spread) {
      if (levels_.exists[cell])
        static_cast<Interval&>(mean(cell)) = rule_.mean({index_, cell, {}}, estimate, spread, mean(cell).corrected);
    });
    for (const std::size_t cell : cells_) {
      mean(cell).back_transformed = context_.back_transformed(mean(cell), mean(cell).corrected);
      if (context_.data.transform.gives_geometric_means()) mean(cell).geometric = context_.back_transformed(mean(cell));
    }
  }

  void add_comparisons() {
    const Questions& questions = context_.questions;
    const auto found = questions.controls.find(index_);
    const std::optional<std::size_t> control =
        found != questions.controls.end() ? std::optional(found->second) : std::nullopt;
    if (cells_.size() > kMostLevelsUnasked && (!questions.asked || (!questions.controls.empty() && !control))) return;
    const std::vector<LevelComparer::Pair> pairs = comparer_.pairs_among(cells_, control);
    std::vector<Comparison> comparisons = comparer_.compare(pairs, control.has_value());
    result_.precision.back().adjust = name_of(comparer_.adjustment(control.has_value()));
    if (!control && rule_.uncertainty() != nullptr) add_letters(pairs, comparisons);
    for (std::size_t k = 0; k < pairs.size(); ++k) {
      comparisons[k].first = mean(pairs[k].first).level;
      comparisons[k].second = mean(pairs[k].second).level;
      result_.comparisons.push_back(std::move(comparisons[k]));
    }
  }

  void add_letters(const std::vector<LevelComparer::Pair>& pairs, const std::vector<Comparison>& comparisons) {
    std::vector<std::size_t> order;
    std::vector<std::string> unlettered;
    for (const std::size_t cell : cells_) {
      levels_.estimable[cell] || mean(cell).is_bound ? order.push_back(cell)
                                                     : unlettered.push_back(in_quotes(mean(cell).level));
    }
    const auto height = [&](std::size_t cell) {
      return mean(cell).is_bound ? bounds_.direction(cell) * HUGE_VAL : mean(cell).estimate;
    };
    std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return height(a) > height(b); });
    std::vector<std::size_t> rank(positions_.size(), order.size());
    for (std::size_t k = 0; k < order.size(); ++k) rank[order[k]] = k;
    std::vector<std::vector<bool>> differ(order.size(), std::vector<bool>(order.size()));
    for (std::size_t k = 0; k < pairs.size(); ++k) {
      const std::size_t a = rank[pairs[k].first];
      const std::size_t b = rank[pairs[k].second];
      if (std::max(a, b) < order.size()) differ[a][b] = differ[b][a] = comparisons[k].p <= 1 - context_.confidence();
    }
    const std::vector<std::string> letters = compact_letters(differ);
    for (std::size_t k = 0; k < order.size(); ++k) mean(order[k]).letters = letters[k];
    if (unlettered.empty()) return;
    context_.remarks.note(
        "{} {} has no letter, because its comparisons cannot all be estimated. That does not mean that it is no "
        "different.",
        term_.name, list_some(unlettered));
  }

  const FitContext& context_;
  const IntervalRule& rule_;
  std::size_t index_;
  const Term& term_;
  const Marginals& levels_;
  BoundedLevels bounds_;
  LevelComparer comparer_;
  FitResult& result_;
  std::vector<std::size_t> cells_;      ///< those that exist
  std::vector<std::size_t> positions_;  ///< of each cell among the result's means
};

void add_cells(const FitContext& context, const IntervalRule& rule, FitResult& result) {
  const std::vector<std::size_t> factors = context.experiment().cell_factors();
  const std::vector<Interval> means = cell_means(context, rule, factors);
  const std::vector<std::size_t> counts = count_values(context.data, factors);
  const Marginals& cells = context.family().marginals(factors);
  std::vector<std::size_t> inestimable;
  for (std::size_t cell = 0; cell < means.size(); ++cell) {
    if (!cells.exists[cell]) continue;
    result.cells.push_back({means[cell], context.experiment().cell_levels(factors, cell), counts[cell]});
    if (!cells.estimable[cell] && (counts[cell] == 0 || context.fit().bounded_levels() == nullptr))
      inestimable.push_back(cell);
  }
  warn_of_inestimable(context, factors, inestimable);
}

}  // namespace

std::vector<std::size_t> count_values(const Response& data, const std::vector<std::size_t>& factors) {
  std::vector<std::size_t> counts(data.experiment.cell_count(factors));
  const std::vector<Level> joint = factors.size() > 1 ? data.experiment.cell_codes(factors) : std::vector<Level>();
  const std::vector<Level>& codes = factors.size() > 1 ? joint : data.experiment.factors[factors[0]].codes;
  for (std::size_t row = 0; row < codes.size(); ++row)
    counts[codes[row]] += static_cast<std::size_t>(data.states[row] != State::missing);
  return counts;
}

std::vector<Interval> cell_means(const FitContext& context, const IntervalRule& rule,
                                 const std::vector<std::size_t>& factors) {
  const Marginals& cells = context.family().marginals(factors);
  const double stretch = rule.pooled_stretch(context.experiment().treatment(), true);
  const double bias = rule.pooled_bias();
  std::vector<Interval> means(cells.own.size());
  estimate_cells(context, rule, cells, [&](std::size_t cell, double estimate, Spread spread) {
    means[cell] = rule.around(estimate - bias, spread, stretch);
    means[cell].estimate = estimate;
  });
  return means;
}

void add_means(const FitContext& context, const IntervalRule& rule, FitResult& result) {
  const Experiment& experiment = context.experiment();
  for (std::size_t term = 0; term < experiment.terms.size(); ++term) {
    if (experiment.terms[term].kind == TermKind::treatment) TermMeans(context, rule, term, result).add();
  }
  if (experiment.reports_cells && !experiment.cell_factors().empty()) add_cells(context, rule, result);
  if (experiment.treatment_factors_or_random().empty() && (context.fit().is_least_squares() || experiment.family)) {
    estimate_cells(context, rule, context.family().marginals({}), [&](std::size_t, double estimate, Spread spread) {
      result.overall_mean = rule.around(estimate, spread, 1);
    });
  }
  for (std::size_t k = 0; k < experiment.numbers.size(); ++k) {
    const Number& number = experiment.numbers[k];
    if (std::ranges::any_of(experiment.terms, [k](const Term& term) { return term.powers.contains(k); }))
      result.held.push_back({number.name, experiment.held_value(k, context.family().rows()), !number.at});
  }
  const std::optional<std::array<double, 2>>& limits = context.questions.equivalence;
  if (limits && std::isfinite((*limits)[1] - (*limits)[0]) && std::abs(context.confidence() - 0.9) > 1e-9) {
    context.remarks.warn(
        "Equivalence is judged by {:g}% intervals, not by the customary 90% ones. For those, add confidence: 0.9.",
        100 * context.confidence());
  }
}

}  // namespace lacuna::engine
