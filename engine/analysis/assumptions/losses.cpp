// Fisher's exact test that the lost values are spread evenly over a treatment's levels.
#include <boost/math/special_functions/gamma.hpp>
#include <lacuna/math/f_test.hpp>
#include <map>

#include "engine/analysis/assumptions/assumptions.hpp"

namespace lacuna::engine {
namespace {

struct LevelLosses {
  std::size_t lost = 0, units = 0;

  double share() const { return static_cast<double>(lost) / static_cast<double>(std::max<std::size_t>(units, 1)); }
};

double log_choose(std::size_t n, std::size_t k) {
  const auto log_factorial = [](std::size_t x) {
    return boost::math::lgamma(static_cast<double>(x) + 1, math::DoublePolicy());
  };
  return log_factorial(n) - log_factorial(k) - log_factorial(n - k);
}

/// The chance of a table that is no likelier than this one (Freeman and Halton 1951). It adds a level at a time, and
/// merges the partial tables that are equally likely. NaN if that takes too long.
double exact_p(const std::vector<LevelLosses>& levels, LevelLosses total) {
  constexpr std::size_t kMostSteps = 30'000;
  constexpr double kGrain = 1e9;
  const auto weight = [](std::size_t n, std::size_t k) { return std::llround(kGrain * log_choose(n, k)); };
  using Partial = std::pair<std::size_t, std::int64_t>;  // the losses placed, and the log of their arrangements
  std::map<Partial, double> tables{{{0, 0}, 1}};
  std::int64_t observed = 0;
  std::size_t steps = 0;
  std::size_t later = total.units;
  for (const auto [lost, units] : levels) {
    observed += weight(units, lost);
    later -= units;
    if ((steps += tables.size() * (std::min(units, total.lost) + 1)) > kMostSteps) return kNull;
    std::map<Partial, double> next;
    for (std::size_t k = 0; k <= std::min(units, total.lost); ++k) {
      const std::int64_t own = weight(units, k);
      for (const auto& [partial, count] : tables) {
        const std::size_t placed = partial.first + k;
        if (placed <= total.lost && placed + later >= total.lost) next[{placed, partial.second + own}] += count;
      }
    }
    tables = std::move(next);
  }
  const double all = log_choose(total.units, total.lost);
  double p = 0;
  for (const auto& [table, count] : tables) {
    if (table.second <= observed + std::ssize(levels) + 100)
      p += count * std::exp(static_cast<double>(table.second) / kGrain - all);
  }
  return std::min(p, 1.0);
}

/// NaN where the levels expect too few losses for χ².
double pearson_p(const std::vector<LevelLosses>& levels, LevelLosses total) {
  const double rate = total.share();
  if (std::min(total.lost, total.units - total.lost) < levels.size()) return kNull;
  double statistic = 0;
  for (const LevelLosses& level : levels)
    statistic += static_cast<double>(level.units) * std::pow(level.share() - rate, 2);
  return math::chi_squared_tail(statistic / (rate * (1 - rate)), static_cast<double>(levels.size() - 1));
}

/// A subject's or a main plot's values are often lost together, so the largest such units count, if there are any.
const VarianceTerm* units_of_losses(const Experiment& experiment, const Term& treatment) {
  const VarianceTerm* found = nullptr;
  const auto consider = [&](const VarianceTerm& term) {
    if (term.levels() > treatment.data.levels && (found == nullptr || term.levels() < found->levels()) &&
        determines(term.codes, term.levels(), treatment.data.codes))
      found = &term;
  };
  std::ranges::for_each(experiment.random, consider);
  consider(experiment.errors);
  return found;
}

std::vector<LevelLosses> count_losses(const ResponseData& data, const Term& treatment, const VarianceTerm* units) {
  std::vector<LevelLosses> levels(treatment.data.levels);
  std::vector<LevelLosses> of_unit(units != nullptr ? units->levels() : 0);
  for (std::size_t row = 0; row < data.states.size(); ++row) {
    LevelLosses alone;
    LevelLosses& unit = units != nullptr ? of_unit[units->codes[row]] : alone;
    LevelLosses& level = levels[treatment.data.codes[row]];
    if (unit.units++ == 0) ++level.units;
    if (data.states[row] == State::missing && unit.lost++ == 0) ++level.lost;
  }
  return levels;
}

}  // namespace

void check_losses(const FitEvidence& seen, AssumptionChecks& checks) {
  const Experiment& experiment = seen.experiment;
  if (seen.data.count(State::missing) == 0) return;
  const std::size_t first = checks.size();
  for (const Term& term : experiment.terms) {
    if (term.kind != TermKind::treatment || term.factors.size() != 1 || !term.data.is_factor()) continue;
    const VarianceTerm* units = units_of_losses(experiment, term);
    // Dropouts leave the later times emptier, whatever their cause.
    if (units == nullptr && experiment.time()) continue;
    std::vector<LevelLosses> levels = count_losses(seen.data, term, units);
    const auto worst = std::ranges::max_element(levels, {}, &LevelLosses::share);
    const std::string& label = experiment.factors[term.factors[0]].labels[worst - levels.begin()];
    const LevelLosses most = *worst;
    std::erase_if(levels, [](const LevelLosses& level) { return level.units == 0; });
    LevelLosses total;
    for (const LevelLosses& level : levels) total = {total.lost + level.lost, total.units + level.units};
    double p = exact_p(levels, total);
    if (std::isnan(p)) p = pearson_p(levels, total);
    if (std::isnan(p)) continue;
    const std::string what = units != nullptr ? fmt::format("has lost values in {} of its {} levels of {}", most.lost,
                                                            most.units, units->name)
                                              : fmt::format("lost {} of its {} values", most.lost, most.units);
    checks.push_back({"losses", term.name, p, false,
                      fmt::format("Values were lost at random, whatever the level of {}.", term.name),
                      fmt::format("{} {} {}, against {} of {} in the other levels ({}).", term.name, in_quotes(label),
                                  what, total.lost - most.lost, total.units - most.units, p_of_check(p))});
  }
  for (AssumptionCheck& check : Span<AssumptionCheck>(checks.data() + first, checks.size() - first)) {
    check.found = check.p * static_cast<double>(checks.size() - first) <= kCheckLevel;
    if (!check.found) continue;
    check.seen +=
        " The analysis takes values as lost at random. If they were lost because they were low or high, that level's "
        "mean is biased.";
    check.remedy = "Find out why they were lost. A plant that died has a value, and one past a limit is a bound.";
  }
}

}  // namespace lacuna::engine
