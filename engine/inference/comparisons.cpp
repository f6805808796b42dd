#include "engine/inference/comparisons.hpp"

#include <cmath>
#include <lacuna/math/f_test.hpp>
#include <numeric>
#include <set>

#include "engine/fitting/null_sampler.hpp"
#include "engine/inference/letters.hpp"
#include "engine/inference/multiplicity.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kMostLevelsUnasked = 30;
constexpr std::size_t kMostDunnettLevels = 2000;

void holm(const std::vector<std::size_t>& usable, Span<Comparison> comparisons) {
  std::vector<std::size_t> order = usable;
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return comparisons[a].p < comparisons[b].p; });
  double running = 0;
  for (std::size_t k = 0; k < order.size(); ++k) {
    running = std::max(running, std::min(1.0, static_cast<double>(order.size() - k) * comparisons[order[k]].p));
    comparisons[order[k]].p = running;
  }
}

}  // namespace

LevelComparer::LevelComparer(const FitContext& context, const IntervalRule& rule, const Term& term,
                             Span<AdjustedMean> means)
    : context_(context), rule_(rule), term_(term), levels_(context.family().marginals(term.factors)), means_(means) {}

Precision LevelComparer::precision() {
  Precision result;
  result.term = term_.name;
  std::vector<std::size_t> chosen;
  for (std::size_t level = 0; level < means_.size(); ++level) {
    if (levels_.own[level].defined) chosen.push_back(level);
  }
  // All pairs of thousands of levels would cost more than the fit. The extremes lie among the best and the worst.
  constexpr std::size_t kEnd = 50;
  if (chosen.size() > 4 * kEnd) {
    const auto se = [&](std::size_t level) { return std::isnan(means_[level].se) ? HUGE_VAL : means_[level].se; };
    std::stable_sort(chosen.begin(), chosen.end(), [&](std::size_t a, std::size_t b) { return se(a) < se(b); });
    chosen.erase(chosen.begin() + kEnd, chosen.end() - kEnd);
    result.all_pairs = false;
  }
  for (std::size_t a = 0; a < chosen.size(); ++a) {
    for (std::size_t b = a + 1; b < chosen.size(); ++b) {
      levels_.difference(chosen[a], chosen[b], difference_);
      const double se = estimate(difference_).se;
      result.sed_min = std::fmin(result.sed_min, se);
      result.sed_max = std::fmax(result.sed_max, se);
    }
  }
  result.lsd_min = rule_.multiplier() * rule_.difference_stretch() * result.sed_min;
  result.lsd_max = rule_.multiplier() * rule_.difference_stretch() * result.sed_max;
  return result;
}

Comparison LevelComparer::estimate(const core::Functional& c) const {
  Comparison comparison;
  if (!context_.model().estimable(c)) return comparison;
  comparison.estimate = c(context_.fitter.expected());
  const double variance = rule_.variance(c);
  // Constraints can force a difference to 0, which leaves nothing to test.
  if (variance > 1e-22 * context_.sigma() * context_.sigma()) comparison.se = std::sqrt(variance);
  return comparison;
}

void LevelComparer::finish(Comparison& comparison, double multiplier) const {
  const double half = multiplier * rule_.difference_stretch() * comparison.se;
  comparison.term = term_.name;
  comparison.lower = comparison.estimate - half;
  comparison.upper = comparison.estimate + half;
  if (context_.spec.transform.gives_ratios())
    comparison.ratio = {std::exp(comparison.estimate), kNull, std::exp(comparison.lower), std::exp(comparison.upper)};
}

Comparison LevelComparer::contrast(const std::string& label, const core::Functional& weights) const {
  Comparison comparison = estimate(weights);
  comparison.first = label;
  comparison.p = math::f_tail(std::pow(comparison.estimate / (comparison.se * rule_.difference_stretch()), 2), 1,
                              static_cast<double>(context_.df()));
  finish(comparison, rule_.multiplier());
  if (std::isnan(comparison.estimate))
    context_.remarks.warn(
        "The contrast {} cannot be estimated: it needs a level with no data, or levels that are not connected.",
        in_quotes(label));
  return comparison;
}

std::string LevelComparer::compare(std::vector<Comparison>& comparisons) {
  const ComparisonSpec& spec = context_.spec.comparisons;
  const std::size_t count = means_.size();
  const auto is_control = [&](const AdjustedMean& mean) { return spec.control && mean.level == spec.control->text; };
  const auto control =
      static_cast<std::size_t>(std::find_if(means_.begin(), means_.end(), is_control) - means_.begin());
  const bool has_control = control < count;
  if (count > kMostLevelsUnasked && (!spec.asked || (spec.control && !has_control))) return "";
  std::string method = spec.adjust == "dunnett" && !has_control ? "tukey" : spec.adjust;
  if ((has_control ? count : count * (count - 1) / 2) > limits::kComparisons ||
      (method == "dunnett" && count > kMostDunnettLevels)) {
    context_.spec.root.find("comparisons")
        ->reject(
            fmt::format("{} has {} levels, and the limits are {} comparisons, and {} levels for Dunnett's method.\n"
                        "Name a control, and use holm.",
                        term_.name, count, limits::kComparisons, kMostDunnettLevels));
  }
  std::vector<Pair> pairs;
  for (std::size_t first = 0; first < count; ++first) {
    if (has_control && first != control) pairs.emplace_back(first, control);
    for (std::size_t second = first + 1; second < count && !has_control; ++second) pairs.emplace_back(first, second);
  }
  const std::size_t start = comparisons.size();
  for (const auto& [first, second] : pairs) {
    levels_.difference(first, second, difference_);
    Comparison& comparison = comparisons.emplace_back(estimate(difference_));
    comparison.first = means_[first].level;
    comparison.second = means_[second].level;
  }
  const Span<Comparison> added = Span<Comparison>(comparisons).slice(start, pairs.size());
  adjust(method, pairs, added);
  if (!has_control) add_letters(pairs, added);
  return method;
}

std::vector<double> LevelComparer::correlations(const std::vector<Pair>& pairs,
                                                const std::vector<std::size_t>& usable) const {
  const std::size_t m = usable.size();
  std::vector<core::Functional> differences(m);
  for (std::size_t k = 0; k < m; ++k)
    levels_.difference(pairs[usable[k]].first, pairs[usable[k]].second, differences[k]);
  std::vector<double> matrix(m * m);
  for (std::size_t a = 0; a < m; ++a) {
    const std::vector<double> column = rule_.uncertainty()->times(differences[a]);
    for (std::size_t b = 0; b < m; ++b) matrix[a * m + b] = differences[b](column);
  }
  std::vector<double> se(m);
  for (std::size_t k = 0; k < m; ++k) se[k] = std::sqrt(matrix[k * m + k]);
  for (std::size_t k = 0; k < m * m; ++k) matrix[k] /= se[k / m] * se[k % m];
  return matrix;
}

void LevelComparer::adjust(const std::string& method, const std::vector<Pair>& pairs, Span<Comparison> comparisons) {
  std::vector<std::size_t> usable;
  std::set<std::size_t> compared;
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    if (std::isnan(comparisons[k].se)) continue;
    usable.push_back(k);
    compared.insert({pairs[k].first, pairs[k].second});
  }
  const auto df = static_cast<double>(context_.df());
  const auto size = static_cast<double>(usable.size());
  const double alpha = 1 - context_.confidence();
  std::unique_ptr<LargestT> largest;
  if (usable.size() > 1 && method == "tukey") largest = studentized_range(compared.size(), df);
  if (usable.size() > 1 && method == "dunnett") largest = dunnett(correlations(pairs, usable), df);

  for (const std::size_t k : usable) {
    const double t = std::abs(comparisons[k].estimate) / (comparisons[k].se * rule_.difference_stretch());
    comparisons[k].p = largest ? largest->tail(t) : math::f_tail(t * t, 1, df);
    if (method == "bonferroni") comparisons[k].p = std::min(1.0, size * comparisons[k].p);
  }
  if (method == "holm") holm(usable, comparisons);
  // Holm's method has no intervals of its own, so it takes Bonferroni's.
  const double multiplier =
      largest ? largest->critical(alpha)
              : t_multiplier(1 - (method == "none" ? alpha : alpha / std::max(size, 1.0)), context_.df());
  for (Comparison& comparison : comparisons) finish(comparison, multiplier);
}

void LevelComparer::add_letters(const std::vector<Pair>& pairs, Span<const Comparison> comparisons) {
  if (rule_.uncertainty() == nullptr) return;
  std::vector<std::size_t> order;
  std::vector<std::string> unlettered;
  for (std::size_t level = 0; level < means_.size(); ++level) {
    if (levels_.estimable[level]) {
      order.push_back(level);
    } else {
      unlettered.push_back(in_quotes(means_[level].level));
    }
  }
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return means_[a].estimate > means_[b].estimate; });
  std::vector<std::size_t> rank(means_.size(), order.size());
  for (std::size_t k = 0; k < order.size(); ++k) rank[order[k]] = k;
  std::vector<std::vector<bool>> differ(order.size(), std::vector<bool>(order.size()));
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    const std::size_t a = rank[pairs[k].first];
    const std::size_t b = rank[pairs[k].second];
    if (std::max(a, b) < order.size()) differ[a][b] = differ[b][a] = comparisons[k].p <= 1 - context_.confidence();
  }
  const std::vector<std::string> letters = compact_letters(differ);
  for (std::size_t k = 0; k < order.size(); ++k) means_[order[k]].letters = letters[k];
  if (unlettered.empty()) return;
  context_.remarks.note(
      "{} {} has no letter, because its comparisons cannot all be estimated. That does not mean that it is no "
      "different.",
      term_.name, list_some(unlettered));
}

}  // namespace lacuna::engine
