#include "engine/inference/means/comparisons.hpp"

#include <cmath>
#include <set>

#include "engine/inference/means/multiplicity.hpp"
#include "engine/inference/tests/student.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kMostDunnettLevels = 2000;

/// `family_size` may exceed the comparisons that take part.
void holm(std::vector<std::size_t> order, double family_size, std::vector<Comparison>& comparisons) {
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return comparisons[a].p < comparisons[b].p; });
  double running = 0;
  for (std::size_t k = 0; k < order.size(); ++k) {
    running = std::max(running, std::min(1.0, (family_size - static_cast<double>(k)) * comparisons[order[k]].p));
    comparisons[order[k]].p = running;
  }
}

}  // namespace

LevelComparer::LevelComparer(const FitContext& context, const IntervalRule& rule, std::size_t term,
                             const BoundedLevels& bounds)
    : context_(context),
      rule_(rule),
      term_(term),
      levels_(context.family().marginals(context.experiment().terms[term].factors)),
      bounds_(bounds) {}

Spread LevelComparer::usable(Spread spread) const {
  return spread.variance > 1e-22 * context_.sigma() * context_.sigma() ? spread : Spread();
}

Precision LevelComparer::precision(In ses) {
  Precision result;
  result.term = context_.experiment().terms[term_].name;
  std::vector<std::size_t> chosen;
  for (std::size_t level = 0; level < ses.size() && rule_.uncertainty() != nullptr; ++level) {
    if (levels_.own[level].defined && levels_.exists[level]) chosen.push_back(level);
  }
  // All pairs of thousands of levels would cost more than the fit. The extremes lie among the best and the worst.
  constexpr std::size_t kEnd = 50;
  if (chosen.size() > 4 * kEnd) {
    const auto se = [&](std::size_t level) { return std::isnan(ses[level]) ? HUGE_VAL : ses[level]; };
    std::stable_sort(chosen.begin(), chosen.end(), [&](std::size_t a, std::size_t b) { return se(a) < se(b); });
    chosen.erase(chosen.begin() + kEnd, chosen.end() - kEnd);
    result.all_pairs = false;
  }
  core::Functional difference;
  std::array<std::optional<Pivots::Probe>, 2> ends;
  for (std::size_t a = 0; a < chosen.size(); ++a) {
    for (std::size_t b = a + 1; b < chosen.size(); ++b) {
      levels_.difference(chosen[a], chosen[b], difference);
      if (!context_.model().estimable(difference)) continue;
      const double se = std::sqrt(usable({rule_.uncertainty()->variance(difference)}).variance);
      if (std::isnan(se)) continue;
      // Equal standard errors can have unequal df, and rounding must not choose between them.
      if (!(se >= result.sed_min * (1 - 1e-9))) ends[0] = {term_, chosen[a], chosen[b]};
      if (!(se <= result.sed_max * (1 + 1e-9))) ends[1] = {term_, chosen[a], chosen[b]};
      result.sed_min = std::fmin(result.sed_min, se);
      result.sed_max = std::fmax(result.sed_max, se);
    }
  }
  for (const std::optional<Pivots::Probe>& end : ends) {
    if (!end) continue;
    end->find(context_.family(), difference);
    const double lsd = rule_.around(0, rule_.spread(difference), rule_.stretch(*end)).upper;
    result.lsd_min = std::fmin(result.lsd_min, lsd);
    result.lsd_max = std::fmax(result.lsd_max, lsd);
  }
  return result;
}

void LevelComparer::finish(Comparison& comparison, double half_width) const {
  comparison.term = context_.experiment().terms[term_].name;
  if (!comparison.one_sided) {
    comparison.lower = comparison.estimate - half_width;
    comparison.upper = comparison.estimate + half_width;
  }
  if (context_.data.transform.gives_ratios())
    comparison.ratio = {std::exp(comparison.estimate), kNull, std::exp(comparison.lower), std::exp(comparison.upper)};
}

Comparison LevelComparer::contrast(const Questions::Contrast& contrast) const {
  core::Functional c;
  for (const auto& [cell, weight] : contrast.weights) c.add(levels_.own[cell], weight);
  Comparison comparison;
  comparison.first = contrast.label;
  if (context_.model().estimable(c)) {
    const double stretch = rule_.pooled_stretch(term_, false);
    static_cast<Interval&>(comparison) = rule_.around(c(context_.fit().expected()), usable(rule_.spread(c)), stretch);
    comparison.p = t_tail(comparison.estimate / (comparison.se * stretch), comparison.df);
  } else {
    context_.remarks.warn(
        "The contrast {} cannot be estimated: it needs a level with no data or no finite mean, or levels that are not "
        "connected.",
        in_quotes(contrast.label));
  }
  finish(comparison, comparison.upper - comparison.estimate);
  return comparison;
}

Adjustment LevelComparer::adjustment(bool has_control) const {
  return context_.questions.adjust == Adjustment::dunnett && !has_control ? Adjustment::tukey
                                                                          : context_.questions.adjust;
}

std::vector<LevelComparer::Pair> LevelComparer::pairs_among(const std::vector<std::size_t>& cells,
                                                            std::optional<std::size_t> control) const {
  const std::size_t count = cells.size();
  if ((control ? count : std::uint64_t{count} * (count - 1) / 2) > limits::kComparisons ||
      (adjustment(control.has_value()) == Adjustment::dunnett && count > kMostDunnettLevels)) {
    context_.questions.source.reject(
        fmt::format("{} has {} levels, and the limits are {} comparisons, and {} levels for Dunnett's method.\nName a "
                    "control, and use holm.",
                    context_.experiment().terms[term_].name, count, limits::kComparisons, kMostDunnettLevels));
  }
  std::vector<Pair> pairs;
  for (std::size_t first = 0; first < count; ++first) {
    if (control && cells[first] != *control) pairs.emplace_back(cells[first], *control);
    for (std::size_t second = first + 1; second < count && !control; ++second)
      pairs.emplace_back(cells[first], cells[second]);
  }
  return pairs;
}

std::vector<double> LevelComparer::correlations(const std::vector<core::Functional>& differences) const {
  const std::size_t m = differences.size();
  const Matrix covariances = rule_.uncertainty()->covariances(differences);
  std::vector<double> matrix(covariances.data(), covariances.data() + covariances.size());
  std::vector<double> se(m);
  for (std::size_t k = 0; k < m; ++k) se[k] = std::sqrt(matrix[k * m + k]);
  for (std::size_t k = 0; k < m * m; ++k) matrix[k] /= se[k / m] * se[k % m];
  return matrix;
}

/// Two one-sided tests.
void LevelComparer::test_equivalence(Comparison& comparison, double stretch) const {
  const auto [lower, upper] = *context_.questions.equivalence;
  const double t = std::min(comparison.estimate - lower, upper - comparison.estimate) / (comparison.se * stretch);
  const double tail = t_tail(t, comparison.df) / 2;
  comparison.equivalence = {t > 0 ? tail : 1 - tail, comparison.lower >= lower && comparison.upper <= upper};
}

std::vector<Comparison> LevelComparer::compare(const std::vector<Pair>& pairs, bool has_control) {
  std::vector<Comparison> comparisons(pairs.size());
  std::vector<std::size_t> estimable;
  std::vector<core::Functional> differences;
  std::set<std::size_t> compared;
  double size = 0;
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    levels_.difference(pairs[k].first, pairs[k].second, differences.emplace_back());
    context_.model().estimable(differences.back()) ? estimable.push_back(k) : differences.pop_back();
    if (!bounds_.is_one_sided(pairs[k].first, pairs[k].second)) continue;
    compared.insert({pairs[k].first, pairs[k].second});
    ++size;
  }
  const std::vector<Spread> spreads = rule_.spreads({}, differences);
  std::vector<std::size_t> tested;
  for (std::size_t e = 0; e < estimable.size(); ++e) {
    const Spread spread = usable(spreads[e]);
    static_cast<Interval&>(comparisons[estimable[e]]) = {differences[e](context_.fit().expected()),
                                                         std::sqrt(spread.variance), kNull, kNull, spread.df};
    if (std::isnan(spread.variance)) continue;
    std::swap(differences[tested.size()], differences[e]);
    tested.push_back(estimable[e]);
    compared.insert({pairs[estimable[e]].first, pairs[estimable[e]].second});
    ++size;
  }
  differences.resize(tested.size());

  const Adjustment method = adjustment(has_control);
  const double alpha = 1 - context_.confidence();
  const double bonferroni = method == Adjustment::none ? 1 : size;
  std::unique_ptr<LargestT> largest;
  if (size > 1 && method == Adjustment::tukey) largest = studentized_range(compared.size());
  if (tested.size() > 1 && method == Adjustment::dunnett) largest = dunnett(correlations(differences));
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    Comparison& comparison = comparisons[k];
    if (bounds_.is_one_sided(pairs[k].first, pairs[k].second))
      bounds_.compare(pairs[k].first, pairs[k].second, bonferroni, comparison);
    if (std::isnan(comparison.se)) {
      finish(comparison, kNull);
      continue;
    }
    const double stretch = rule_.stretch({term_, pairs[k].first, pairs[k].second});
    const double t = std::abs(comparison.estimate) / (comparison.se * stretch);
    comparison.p = largest ? largest->tail(t, comparison.df)
                           : std::min(1.0, (method == Adjustment::holm ? 1 : bonferroni) * t_tail(t, comparison.df));
    // Holm's method has no intervals of its own, so it takes Bonferroni's.
    finish(comparison,
           (largest ? largest->critical(alpha, comparison.df) : t_multiplier(1 - alpha / bonferroni, comparison.df)) *
               stretch * comparison.se);
    if (has_control && context_.questions.equivalence) test_equivalence(comparison, stretch);
  }
  if (method == Adjustment::holm) holm(tested, size, comparisons);
  return comparisons;
}

}  // namespace lacuna::engine
