#include "engine/inference/means.hpp"

#include <cmath>

#include "engine/inference/comparisons.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

std::vector<std::string> level_labels(const Experiment& experiment, const Term& term) {
  std::vector<std::string> labels(experiment.cell_count(term.factors));
  for (std::size_t cell = 0; cell < labels.size(); ++cell) labels[cell] = experiment.cell_label(term.factors, cell);
  return labels;
}

bool has(const std::vector<std::string>& labels, const std::string& label) {
  return std::find(labels.begin(), labels.end(), label) != labels.end();
}

/// The one treatment term that has all of a contrast's levels.
const Term& term_of(const ContrastSpec& contrast, const Experiment& experiment) {
  std::vector<const Term*> fitting;
  std::vector<std::string> names;
  std::vector<std::string> all_labels;
  for (const Term& term : experiment.terms) {
    if (term.kind != TermKind::treatment) continue;
    names.push_back(term.name);
    if (contrast.term && fold(contrast.term->as_text()) != fold(term.name)) continue;
    const std::vector<std::string> labels = level_labels(experiment, term);
    all_labels.insert(all_labels.end(), labels.begin(), labels.end());
    const std::vector<SpecNode>& keys = contrast.weights.keys;
    if (std::all_of(keys.begin(), keys.end(), [&](const SpecNode& key) { return has(labels, key.text); }))
      fitting.push_back(&term);
  }
  if (fitting.size() == 1) return *fitting[0];
  if (all_labels.empty())
    contrast.term->reject(fmt::format("there is no treatment term {}.\n{}", in_quotes(contrast.term->text),
                                      suggest(contrast.term->text, names, "terms")));
  for (const SpecNode& key : contrast.weights.keys) {
    if (!has(all_labels, key.text))
      key.reject(
          fmt::format("there is no level {}.\n{}", in_quotes(key.text), suggest(key.text, all_labels, "levels")));
  }
  contrast.weights.reject(
      fmt::format("the levels of {} do not point to one term.\nUse levels of one term, and name it: the terms are {}.",
                  in_quotes(contrast.label), list_some(names)));
}

struct CellEstimates {
  std::vector<Interval> intervals;
  std::vector<std::size_t> counts;
};

CellEstimates estimate_cells(const FitContext& context, const IntervalRule& rule,
                             const std::vector<std::size_t>& factors, const std::string& name) {
  const Experiment& experiment = context.experiment();
  const Marginals& cells = context.family().marginals(factors);
  CellEstimates result{std::vector<Interval>(cells.own.size()), std::vector<std::size_t>(cells.own.size())};
  const std::vector<Level> joint = factors.size() > 1 ? experiment.cell_codes(factors) : std::vector<Level>();
  const std::vector<Level>& codes = factors.size() > 1 ? joint : experiment.factors[factors[0]].codes;
  for (std::size_t row = 0; row < codes.size(); ++row)
    result.counts[codes[row]] += static_cast<std::size_t>(context.data.states[row] != State::missing);

  // The part that all cells share is dense, so it is solved for once.
  const In beta = context.fitter.expected();
  const std::vector<double> with_shared =
      rule.uncertainty() != nullptr ? rule.uncertainty()->times(cells.shared) : std::vector<double>(beta.size(), kNull);
  const double shared_estimate = cells.shared(beta);
  const double shared_variance = cells.shared(with_shared);
  std::vector<std::string> inestimable;
  for (std::size_t cell = 0; cell < cells.own.size(); ++cell) {
    const core::Functional& own = cells.own[cell];
    if (cells.estimable[cell]) {
      result.intervals[cell] = rule.mean(shared_estimate + own(beta) + context.data.centre,
                                         shared_variance + 2 * own(with_shared) + rule.variance(own));
    } else {
      inestimable.push_back(in_quotes(experiment.cell_label(factors, cell)));
    }
  }
  if (!inestimable.empty()) {
    context.remarks.warn(
        "The mean of {} {} cannot be estimated: it needs a level or cell with no usable value, or the design is not "
        "connected.",
        name, list_some(inestimable));
  }
  return result;
}

void add_term(const FitContext& context, const IntervalRule& rule, const Term& term, FitResult& result) {
  const CellEstimates estimates = estimate_cells(context, rule, term.factors, term.name);
  const std::vector<std::string> labels = level_labels(context.experiment(), term);
  const std::size_t first = result.means.size();
  for (std::size_t level = 0; level < labels.size(); ++level) {
    const Interval& interval = estimates.intervals[level];
    AdjustedMean& mean =
        result.means.emplace_back(AdjustedMean{interval, term.name, labels[level], estimates.counts[level], {}, {}});
    if (context.spec.transform.gives_ratios())
      mean.geometric = {std::exp(interval.estimate), kNull, std::exp(interval.lower), std::exp(interval.upper)};
  }
  LevelComparer comparer(context, rule, term, Span<AdjustedMean>(result.means).slice(first, labels.size()));
  result.precision.push_back(comparer.precision());
  result.precision.back().adjust = comparer.compare(result.comparisons);

  for (const ContrastSpec& contrast : context.spec.comparisons.contrasts) {
    if (&term_of(contrast, context.experiment()) != &term) continue;
    core::Functional weights;
    for (std::size_t k = 0; k < contrast.weights.keys.size(); ++k) {
      const auto level = std::find(labels.begin(), labels.end(), contrast.weights.keys[k].text) - labels.begin();
      const double weight = contrast.weights.items[k].as_number();
      if (weight != 0) weights.add(context.family().marginals(term.factors).own[level], weight);
    }
    result.contrasts.push_back(comparer.contrast(contrast.label, weights));
  }
}

}  // namespace

void add_means(const FitContext& context, const IntervalRule& rule, FitResult& result) {
  const Experiment& experiment = context.experiment();
  for (const Term& term : experiment.terms) {
    if (term.kind == TermKind::treatment) add_term(context, rule, term, result);
  }
  if (!experiment.reports_cells) return;
  std::vector<std::size_t> factors(experiment.factors.size());
  std::vector<std::string> names;
  for (std::size_t f = 0; f < factors.size(); ++f) {
    factors[f] = f;
    names.push_back(experiment.factors[f].name);
  }
  const CellEstimates estimates = estimate_cells(context, rule, factors, join(names, ":"));
  for (std::size_t cell = 0; cell < estimates.counts.size(); ++cell) {
    result.cells.push_back({estimates.intervals[cell], experiment.cell_levels(factors, cell), estimates.counts[cell]});
  }
}

void check_comparison_levels(const ComparisonSpec& spec, const Experiment& experiment) {
  for (const ContrastSpec& contrast : spec.contrasts) term_of(contrast, experiment);
  if (!spec.control) return;
  std::vector<std::string> labels;
  for (const Term& term : experiment.terms) {
    if (term.kind != TermKind::treatment) continue;
    for (std::string& label : level_labels(experiment, term)) labels.push_back(std::move(label));
  }
  if (has(labels, spec.control->text)) return;
  spec.control->reject(fmt::format("the control {} is not a level of the treatments.\n{}",
                                   in_quotes(spec.control->text), suggest(spec.control->text, labels, "levels")));
}

}  // namespace lacuna::engine
