#include "engine/inference/means/bounded_levels.hpp"

#include <cmath>

#include "engine/fitting/infinite_estimates.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {

BoundedLevels::BoundedLevels(const FitContext& context, std::size_t term, double df)
    : context_(context), ratios_(context.fit().bounded_levels()), df_(df) {
  if (ratios_ == nullptr) return;
  const std::vector<std::size_t>& factors = context.experiment().terms[term].factors;
  levels_ = &ratios_->family().marginals(factors);
  const Marginals& fitted = context.family().marginals(factors);
  const std::vector<Level> cells = context.experiment().cell_codes(factors);
  const core::Rows& kept = context.family().rows();
  std::vector<std::array<bool, 2>> sides(fitted.own.size());
  for (const std::uint32_t row : ratios_->family().rows()) {
    if (!std::binary_search(kept.begin(), kept.end(), row))
      sides[cells[row]][side_of(context.experiment(), context.data.sample(), row) == State::above ? 1 : 0] = true;
  }
  directions_.resize(sides.size());
  for (std::size_t level = 0; level < sides.size(); ++level) {
    if (!fitted.estimable[level] && levels_->estimable[level])
      directions_[level] = static_cast<int>(sides[level][1]) - static_cast<int>(sides[level][0]);
  }
}

bool BoundedLevels::is_one_sided(std::size_t first, std::size_t second) const {
  return direction(first) != direction(second) && levels_->estimable[first] && levels_->estimable[second];
}

void BoundedLevels::limit_mean(std::size_t level, Interval& mean) const {
  core::Functional c;
  levels_->mean(level, c);
  (direction(level) < 0 ? mean.upper : mean.lower) =
      context_.data.centre + ratios_->limit(c, direction(level), 1 - context_.confidence(), df_);
  mean.df = df_;
}

void BoundedLevels::compare(std::size_t first, std::size_t second, double family_size, Comparison& comparison) const {
  core::Functional c;
  levels_->difference(first, second, c);
  const double sign = direction(first) > direction(second) ? 1 : -1;
  comparison.one_sided = true;
  comparison.df = df_;
  const double p = family_size * ratios_->one_sided_p(c, df_);
  comparison.p = p > 1 ? 1 : p;
  (sign < 0 ? comparison.upper : comparison.lower) =
      ratios_->limit(c, sign, (1 - context_.confidence()) / family_size, df_);
}

void tell_of_bounded_levels(const FitContext& context) {
  const Experiment& experiment = context.experiment();
  if (!experiment.family && (!context.data.is_censored() || !context.fit().recipe().estimator->uses_censored())) return;
  core::Rows rows;
  std::vector<UnboundedLevel> unbounded;
  select_rows(experiment, context.data.sample(), true, rows, &unbounded);
  for (std::size_t t = 0; t < experiment.terms.size(); ++t) {
    constexpr std::size_t kMostNamed = 8;
    std::vector<std::string> levels;
    for (const UnboundedLevel& level : unbounded) {
      if (level.term == t)
        levels.push_back(
            levels.size() <= kMostNamed ? in_quotes(experiment.level_label(experiment.terms[t], level.cell)) : "");
    }
    if (levels.empty()) continue;
    const auto has_side = [&](State side) {
      return std::ranges::any_of(unbounded,
                                 [&](const UnboundedLevel& level) { return level.term == t && level.side == side; });
    };
    const char* what = !experiment.family        ? "censored on one side"
                       : !has_side(State::above) ? "0"
                       : !has_side(State::below) ? "its whole total"
                                                 : "at one end of its range";
    const std::string outcome =
        context.fit().bounded_levels() == nullptr
            ? std::string("Its rows are left out: tests and means cover the other levels only. ") +
                  (experiment.family
                       ? "With one dispersion, and random subjects in place of repeated, the tests would cover it."
                       : "em-ml would test over all levels.")
        : experiment.terms[t].kind == TermKind::treatment
            ? "The tests cover it. Its mean is given as a bound, and it is compared with the others one-sidedly."
            : "The tests cover it, and means are over the other levels.";
    context.remarks.warn("Every value of {} {} is {}, so it has no finite estimate. {}", experiment.terms[t].name,
                         list_some(levels, kMostNamed), what, outcome);
  }
}

}  // namespace lacuna::engine
