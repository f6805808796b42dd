// The errors' spread and shape.
#include <lacuna/math/normal.hpp>
#include <lacuna/math/vector.hpp>
#include <numbers>

#include "engine/analysis/assumptions/assumptions.hpp"
#include "engine/inference/diagnostics/equal_variances.hpp"
#include "engine/model/error_structure.hpp"

namespace lacuna::engine {
namespace {

struct Skewness {
  double value, p;
};

// D'Agostino (1970).
Skewness skewness_of(const Fit& fit) {
  std::vector<double> z;
  fit.standardized_residuals(z);
  const auto n = static_cast<double>(z.size());
  const double mean = math::sum(z) / n;
  double cubes = 0;
  for (double& value : z) cubes += std::pow(value -= mean, 3);
  const double value = cubes / n / std::pow(math::dot(z, z) / n, 1.5);
  if (n < 8) return {value, kNull};
  const double y = value * std::sqrt((n + 1) * (n + 3) / (6 * (n - 2)));
  const double kurtosis = 3 * (n * n + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9));
  const double w2 = std::sqrt(2 * (kurtosis - 1)) - 1;
  return {value,
          2 * math::normal_cdf(-std::abs(std::asinh(y * std::sqrt((w2 - 1) / 2))) / std::sqrt(std::log(w2) / 2))};
}

/// The sign of a skew that the gap between the mean and the median shows, or 0 (Miao, Gel and Gastwirth 2006). Long
/// tails alone would give a large third moment.
int side_of_skew(const Fit& fit) {
  std::vector<double> z;
  fit.standardized_residuals(z);
  const auto n = static_cast<double>(z.size());
  std::nth_element(z.begin(), z.begin() + std::ssize(z) / 2, z.end());
  const double median = z[z.size() / 2];
  double deviations = 0;
  for (const double value : z) deviations += std::abs(value - median);
  constexpr double kHalfPi = std::numbers::pi / 2;
  const double t = (math::sum(z) / n - median) / (deviations / n) * std::sqrt(n / (kHalfPi * (kHalfPi - 1)));
  return t > 2 ? 1 : t < -2 ? -1 : 0;
}

bool can_take_logarithms(const ResponseData& data) {
  for (std::size_t row = 0; row < data.values.size(); ++row) {
    if (data.states[row] != State::missing && !(data.as_typed(data.values[row]) > 0)) return false;
  }
  return data.transform.is_identity();
}

/// The line or lines that suit the residuals' shape. `skew` is its sign, or 0 for long tails.
void advise_for_shape(const FitEvidence& seen, int skew, AssumptionCheck& check) {
  const bool is_skewed = skew != 0;
  if (skew > 0 && can_take_logarithms(seen.data) && !seen.spec.comparisons.equivalence)
    return advise(check, seen, {"transform: log"});
  if (seen.experiment.time() || seen.experiment.field() != nullptr || seen.spec.inference.df == DfMethod::sandwich ||
      !seen.result.shape_intervals.empty())
    return void(check.remedy = "Look at the Q–Q plot for wild values, and consider a transform.");
  advise(check, seen,
         {is_skewed ? "distribution: {name: skew-normal, lambda: auto}" : "distribution: {name: lts, p: auto}",
          "estimators: [em-ml]"});
}

}  // namespace

void check_equal_variances(const FitEvidence& seen, AssumptionChecks& checks) {
  if (!seen.result.equal_variances || std::isnan(seen.result.equal_variances->p)) return;
  const auto& [term, p, spreads] = *seen.result.equal_variances;
  const auto [narrowest, widest] = std::ranges::minmax_element(spreads, {}, &EqualVariances::Spread::sd);
  const bool is_found = p < kUnequalVariancesLevel;
  AssumptionCheck& check = checks.emplace_back(AssumptionCheck{
      "equal-variances", term, p, is_found, fmt::format("All levels of {} have one error variance.", term),
      fmt::format("The error variances {} between the levels of {} ({}): the residuals' SD runs from {:.3g} for {} to "
                  "{:.3g} for {}.",
                  is_found ? "differ" : "were not shown to differ", term, p_of_check(p), narrowest->sd,
                  in_quotes(narrowest->level), widest->sd, in_quotes(widest->level))});
  if (!is_found) return;
  check.seen += " Tests and intervals that assume one variance can then be far off.";
  if (seen.experiment.errors.is_absent)
    return void(check.remedy = "A variance for each level needs the field to have a nugget.");
  const double power = seen.data.transform.is_identity() ? spread_power(seen.result) : kNull;
  std::size_t values = 0;
  for (const EqualVariances::Spread& spread : spreads) values += spread.count;
  const std::string first_step =
      power > 0 ? fmt::format("The spread grows with the mean, so try transform: {} first. Otherwise ",
                              power > 0.75 ? "log" : "sqrt")
      : values < 4 * spreads.size() ? "With so few values a level, a few wild ones are the likelier cause, so try "
                                      "em-ml with lts first. Otherwise "
                                    : "";
  for (const std::vector<std::size_t>& factors : checked_factors(seen.experiment)) {
    if (seen.experiment.name_of(factors) == term)
      advise(check, seen, {"variances: " + formula_for(seen.experiment, factors)}, first_step);
  }
}

void check_skew(const FitEvidence& seen, AssumptionChecks& checks) {
  const Grouping* groups = seen.experiment.variance_groups();
  if (groups == nullptr || !seen.fit.law().is_normal() || seen.experiment.family || seen.data.is_censored()) return;
  const Skewness skew = skewness_of(seen.fit);
  if (std::isnan(skew.p)) return;
  AssumptionCheck& check = checks.emplace_back(AssumptionCheck{
      "skew", groups->name, skew.p, skew.p <= kCheckLevel,
      "The errors are symmetric, which a variance for each level needs.",
      fmt::format("The standardized residuals have a skewness of {:.2f} ({}).", skew.value, p_of_check(skew.p))});
  if (!check.found) return;
  check.seen +=
      " Under skew, a level whose mean is low by chance also seems precise, so with variances the tests can find a "
      "false difference in a quarter of trials.";
  advise_for_shape(seen, skew.value > 0 ? 1 : -1, check);
}

void check_distribution(const FitEvidence& seen, AssumptionChecks& checks) {
  const FitResult& result = seen.result;
  if (std::isnan(result.ks_p)) return;
  const bool is_found = result.ks_p <= kCheckLevel;
  AssumptionCheck& check = checks.emplace_back(AssumptionCheck{
      "distribution", "", result.ks_p, is_found,
      fmt::format("The errors follow the {} distribution.", result.distribution),
      fmt::format("The residuals {} (Kolmogorov–Smirnov {}).",
                  is_found ? "fit it poorly" : "were not shown to depart from it", p_of_check(result.ks_p))});
  if (is_found) advise_for_shape(seen, side_of_skew(seen.fit), check);
}

}  // namespace lacuna::engine
