#include "engine/inference/diagnostics/equal_variances.hpp"

#include <cmath>
#include <lacuna/math/f_test.hpp>

#include "engine/inference/resampling/monte_carlo.hpp"

namespace lacuna::engine {
namespace {

struct OneWay {
  double share = kNull;  ///< of the sum of squares that lies between the levels; F rises with it
  double levels = 0, values = 0;
};

template <class Sums>
OneWay analyse_sizes(const std::vector<Sums>& sums) {
  OneWay result;
  double sizes = 0;
  double squares = 0;
  double between = 0;
  for (const Sums& level : sums) {
    if (level.count == 0) continue;
    ++result.levels;
    result.values += level.count;
    sizes += level.sizes;
    squares += level.squares;
    between += level.sizes * level.sizes / level.count;
  }
  const double total = squares - sizes * sizes / result.values;
  if (result.levels > 1 && total > 1e-10 * squares)
    result.share = std::min(1.0, (between - sizes * sizes / result.values) / total);
  return result;
}

}  // namespace

std::vector<std::vector<std::size_t>> checked_factors(const Experiment& experiment) {
  std::vector<std::vector<std::size_t>> checked(1);
  for (const Term& term : experiment.terms) {
    if (term.kind == TermKind::treatment && term.factors.size() > checked[0].size()) checked[0] = term.factors;
  }
  for (const VarianceTerm& term : experiment.random) {
    if (term.is_treatment && checked[0].empty()) checked[0] = term.factors;
  }
  for (std::size_t f = 0; f < experiment.factors.size(); ++f) {
    if (experiment.factors[f].role == "environment") checked.push_back({f});
  }
  std::erase_if(checked, [](const auto& factors) { return factors.empty(); });
  return checked;
}

SpreadCheck::SpreadCheck(const Fit& fit, std::size_t draws) : fit_(fit) {
  const Experiment& experiment = fit.experiment();
  if (!experiment.has_plain_errors()) return;
  for (const std::vector<std::size_t>& factors : checked_factors(experiment)) {
    const FactorColumn& first = experiment.factors[factors[0]];
    Classification& by = classifications_.emplace_back(
        Classification{factors, {}, first.codes, first.labels.size(), std::vector<double>(draws, kNull)});
    if (factors.size() == 1) continue;
    Combinations cells = experiment.combine(factors);
    by.levels = cells.size();
    by.codes = by.own_codes = std::move(cells.codes);
  }
  leverages_ = fit.leverages();
}

std::vector<SpreadCheck::Sums> SpreadCheck::sum_by_level(const Classification& by, const core::Rows& rows,
                                                         const TableSample& sample, In z, In leverages) const {
  const double mean = fit_.law().moments().mean;
  std::vector<Sums> sums(by.levels);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (sample.states[rows[i]] != State::observed || leverages[i] > 1 - 1e-6) continue;
    const double square = (z[i] - mean) * (z[i] - mean) / (1 - leverages[i]);
    Sums& level = sums[by.codes[rows[i]]];
    level = {level.count + 1, level.sizes + std::sqrt(square), level.squares + square};
  }
  return sums;
}

void SpreadCheck::record(std::size_t draw, const Fit& drawn, const TableSample& sample, In z) {
  if (classifications_.empty()) return;
  const bool has_own = !drawn.experiment().random.empty() || drawn.family().rows() != fit_.family().rows();
  const std::vector<double> own = has_own ? drawn.leverages() : std::vector<double>();
  for (Classification& by : classifications_)
    by.drawn[draw] =
        analyse_sizes(sum_by_level(by, drawn.family().rows(), sample, z, has_own ? own : leverages_)).share;
}

double SpreadCheck::p_of(const Classification& by, const std::vector<Sums>& sums, bool is_censored) const {
  constexpr double kLeastForF = 10;
  constexpr std::size_t kLeastDraws = 39;
  const OneWay observed = analyse_sizes(sums);
  // With two values a level, their residuals have one size, and there is nothing to judge the levels' by.
  if (!(observed.share < 1 - 1e-9)) return kNull;
  if (by.drawn.size() >= kLeastDraws) {
    MonteCarloTest test(observed.share);
    for (const double share : by.drawn) test.add(share);
    return test.p();
  }
  if (is_censored || observed.values < kLeastForF * observed.levels) return kNull;
  const double df = observed.values - observed.levels;
  return math::f_tail(observed.share / (observed.levels - 1) / ((1 - observed.share) / df), observed.levels - 1, df);
}

std::optional<EqualVariances> SpreadCheck::result(const TableSample& sample) const {
  if (classifications_.empty()) return std::nullopt;
  const Experiment& experiment = fit_.experiment();
  const bool is_censored = static_cast<std::size_t>(std::count(sample.states.begin(), sample.states.end(),
                                                               State::observed)) < count_present(sample);
  std::vector<double> z;
  fit_.standardized_residuals(z);
  std::optional<EqualVariances> best;
  double checks = 0;
  for (const Classification& by : classifications_) {
    const std::vector<Sums> sums = sum_by_level(by, fit_.family().rows(), sample, z, leverages_);
    const double p = p_of(by, sums, is_censored);
    checks += std::isnan(p) ? 0 : 1;
    if (best && !(p < best->p) && !(std::isnan(best->p) && !std::isnan(p))) continue;
    best = {experiment.name_of(by.factors), p, {}};
    const std::vector<std::string> labels =
        by.factors.size() > 1 ? experiment.group_by(by.factors).labels : experiment.factors[by.factors[0]].labels;
    for (std::size_t level = 0; level < sums.size(); ++level) {
      if (sums[level].count > 0)
        best->spreads.push_back({labels[level], static_cast<std::size_t>(sums[level].count),
                                 fit_.sigma() * std::sqrt(sums[level].squares / sums[level].count)});
    }
  }
  if (checks > 1) best->p = std::min(1.0, checks * best->p);
  return best;
}

double spread_power(const FitResult& fit) {
  if (!fit.equal_variances || !(fit.equal_variances->p < kUnequalVariancesLevel)) return kNull;
  const EqualVariances& check = *fit.equal_variances;
  // The correlation between the logarithms of the levels' means and of their spreads.
  std::map<std::string, double> means;
  for (const AdjustedMean& mean : fit.means) {
    if (mean.term == check.term) means[mean.level] = mean.estimate;
  }
  std::array<double, 6> sums{};
  for (const EqualVariances::Spread& spread : check.spreads) {
    const double x = means.contains(spread.level) ? std::log(means[spread.level]) : kNull;
    const double y = std::log(spread.sd);
    if (std::isfinite(x + y))
      sums = {sums[0] + 1, sums[1] + x, sums[2] + y, sums[3] + x * x, sums[4] + x * y, sums[5] + y * y};
  }
  const auto [n, x, y, xx, xy, yy] = sums;
  const double slope = (n * xy - x * y) / (n * xx - x * x);
  const double correlation = (n * xy - x * y) / std::sqrt((n * xx - x * x) * (n * yy - y * y));
  return n > 2 && correlation > 0.6 && slope < 2.5 ? slope : kNull;
}

}  // namespace lacuna::engine
