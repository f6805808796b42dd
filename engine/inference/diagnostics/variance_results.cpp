#include "engine/inference/diagnostics/variance_results.hpp"

#include <cmath>
#include <lacuna/math/f_test.hpp>

#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// Satterthwaite's χ² interval for the variance plus its offset, which holds on the bound too.
void add_limits(const VarianceEstimates::Component& part, double confidence, VarianceComponent& component) {
  const double whole = part.variance + part.offset;
  const double half_df = std::pow(whole / part.se, 2);
  if (!(half_df > 0.05 && half_df < 1e12)) return;
  const double tail = (1 - confidence) / 2;
  component.lower =
      std::max(0.0, whole * half_df / boost::math::gamma_q_inv(half_df, tail, math::DoublePolicy()) - part.offset);
  component.upper = whole * half_df / boost::math::gamma_p_inv(half_df, tail, math::DoublePolicy()) - part.offset;
}

/// A variance is bounded at 0, so half of the time the likelihood ratio has one df fewer (Stram and Lee 1994).
double boundary_p(double deviance, double df) {
  if (!(deviance >= 1e-9)) return std::isnan(deviance) ? kNull : 1;
  return (math::chi_squared_tail(deviance, df) + (df > 1 ? math::chi_squared_tail(deviance, df - 1) : 0)) / 2;
}

void add_structures(const FitContext& context, const VarianceEstimates& estimates, FitResult& result) {
  for (const auto& [first, second, estimate, group] : estimates.random_correlations)
    result.random_correlations.push_back({first, second, estimate});
  for (const std::string& term : estimates.singular_terms) {
    context.remarks.note(
        "The covariance of the slopes of {} is singular: a variance is 0, or a correlation is ±1. The tests stand, but "
        "the data support a simpler model. {}.",
        term, context.experiment().simpler_variance());
  }
  for (const auto& [axis, group, label, estimate, se, on_bound] : estimates.structure_parameters) {
    result.covariance_parameters.push_back({axis, group, label, estimate, on_bound ? kNull : se, on_bound});
    if (on_bound)
      context.remarks.note("The estimate of {} along {}{} is on its bound, at {:.3g}, so it has no standard error.",
                           label, axis, group.empty() ? "" : " for " + group, estimate);
  }
  if (context.extras.diagnostics) result.diagnostics.plot_trend = estimates.field_effects;
}

void add_components(const FitContext& context, const VarianceEstimates& estimates, FitResult& result) {
  std::vector<std::string> on_bound;
  for (const VarianceEstimates::Component& part : estimates.components) {
    VarianceComponent& component = result.variance_components.emplace_back(VarianceComponent{part.name, part.variance});
    component.on_bound = part.on_bound;
    component.level = part.level;
    if (!result.converged) continue;
    component.se = part.se;
    add_limits(part, context.confidence(), component);
    if (component.on_bound) on_bound.push_back(component.term + (part.level.empty() ? "" : " at " + part.level));
    component.p = boundary_p(part.deviance, static_cast<double>(part.dropped));
  }
  if (on_bound.empty()) return;
  const bool is_freed =
      std::ranges::any_of(result.tests, [](const TermTest& test) { return test.unbounded.has_value(); });
  context.remarks.note("The variance of {} is estimated as 0, its bound. {}", list_some(on_bound),
                       is_freed ? "That would make the tests above it cautious, so their verdicts follow a test in "
                                  "which it may go below 0. Intervals and comparisons keep it at 0, and stay cautious."
                                : "It keeps its degrees of freedom, so the tests that it is an error for are cautious, "
                                  "and their F can differ from the classical table's.");
}

void add_error_variances(const FitContext& context, const VarianceEstimates& estimates, FitResult& result) {
  std::vector<std::string> floored;
  for (const auto& [level, variance, on_floor, group] : estimates.error_variances) {
    result.error_variances.push_back({level, variance, on_floor, group});
    if (on_floor) floored.push_back(in_quotes(level));
  }
  for (const auto& [first, second, estimate, group] : estimates.correlations)
    result.correlations.push_back({first, second, estimate, group});
  if (floored.empty()) return;
  context.remarks.note(
      "The error variance of {} {} runs to 0, as one often does in a small trial, and is held at {:g} of the largest. "
      "The tests allow for that, but do not take it for that level's true variance.",
      context.experiment().errors.by->name, list_some(floored), kGroupFloor);
}

}  // namespace

void add_variances(const FitContext& context, FitResult& result) {
  const VarianceEstimates estimates = context.fit().variances(true);
  if (!estimates.df_rule) return;
  result.df_method =
      std::array{"kenward-roger", "satterthwaite", "welch", "sandwich"}[static_cast<std::size_t>(*estimates.df_rule)];
  if (estimates.df_rule == DfRule::satterthwaite && context.trial.settings.df == DfMethod::by_size)
    context.remarks.note(
        "This trial is large, so its degrees of freedom are Satterthwaite's. For Kenward and Roger's, add tests: {{df: "
        "kenward-roger}}.");
  result.variance_method = std::array{"", "reml", "two-stage", "penalized-likelihood",
                                      "pseudo-likelihood"}[static_cast<std::size_t>(context.fit().method())];
  result.restricted_log_likelihood = estimates.restricted_log_likelihood;
  result.restricted_aic = 2 * (static_cast<double>(estimates.parameters) - result.restricted_log_likelihood);
  for (const auto& [term, level, estimate, se] : estimates.effects)
    result.random_effects.push_back({term, level, estimate, result.converged ? se : kNull});
  if (result.converged) result.heritability = estimates.heritability;
  add_components(context, estimates, result);
  add_error_variances(context, estimates, result);
  add_structures(context, estimates, result);
}

}  // namespace lacuna::engine
