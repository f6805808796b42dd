#include "engine/inference/diagnostics/variance_results.hpp"

#include <cmath>
#include <lacuna/math/f_test.hpp>

#include "engine/fitting/mixed/mixed_fit.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// Satterthwaite's χ² interval for the variance plus its offset, which holds on the bound too.
void add_limits(const MixedEstimation::Component& part, double confidence, VarianceComponent& component) {
  const double whole = part.variance + part.offset;
  const double half_df = std::pow(whole / part.se, 2);
  if (!(half_df > 0.05 && half_df < 1e12)) return;
  const double tail = (1 - confidence) / 2;
  component.lower =
      std::max(0.0, whole * half_df / boost::math::gamma_q_inv(half_df, tail, math::DoublePolicy()) - part.offset);
  component.upper = whole * half_df / boost::math::gamma_p_inv(half_df, tail, math::DoublePolicy()) - part.offset;
}

void add_components(const FitContext& context, MixedEstimation& fit, FitResult& result) {
  const std::vector<RandomTerm>& random = context.experiment().random;
  const std::vector<MixedEstimation::Component> parts = fit.components();
  std::vector<std::string> on_bound;
  for (std::size_t t = 0; t < parts.size(); ++t) {
    VarianceComponent& component = result.variance_components.emplace_back();
    component.term = t < random.size() ? random[t].name : "residual";
    component.variance = parts[t].variance;
    component.on_bound = parts[t].on_bound;
    if (!result.converged) continue;
    component.se = parts[t].se;
    add_limits(parts[t], context.confidence(), component);
    if (component.on_bound) on_bound.push_back(component.term);
    if (t >= random.size()) continue;
    const double deviance = fit.deviance_without(t);
    component.p = deviance < 1e-9 ? 1 : math::chi_squared_tail(deviance, 1) / 2;
  }
  if (on_bound.empty()) return;
  context.remarks.note(
      "The variance of {} is estimated as 0, its bound. It keeps its degrees of freedom, so the tests that it is an "
      "error for "
      "are cautious, and their F can differ from the classical table's.",
      list_some(on_bound));
}

void add_effects(const FitContext& context, MixedEstimation& fit, FitResult& result) {
  const std::vector<RandomTerm>& random = context.experiment().random;
  for (std::size_t t = 0; t < random.size(); ++t) {
    const std::vector<MixedEstimation::Effect> effects = fit.effects(t);
    for (std::size_t level = 0; level < effects.size(); ++level)
      result.random_effects.push_back({random[t].name, random[t].labels[level], effects[level].estimate,
                                       result.converged ? effects[level].se : kNull});
    if (random[t].is_treatment && std::isnan(result.heritability) && result.converged)
      result.heritability = fit.heritability(t);
  }
}

void add_error_variances(const FitContext& context, MixedEstimation& fit, FitResult& result) {
  const Experiment& experiment = context.experiment();
  const Grouping* groups = experiment.repeated          ? &experiment.repeated->time
                           : experiment.variance_groups ? &*experiment.variance_groups
                                                        : nullptr;
  if (groups == nullptr) return;
  const std::vector<double> variances = fit.error_variances();
  const std::vector<bool> on_floor = fit.on_floor();
  std::vector<std::string> floored;
  for (std::size_t level = 0; level < variances.size(); ++level) {
    result.error_variances.push_back({groups->labels[level], variances[level], on_floor[level]});
    if (on_floor[level]) floored.push_back(in_quotes(groups->labels[level]));
  }
  if (!floored.empty()) {
    context.remarks.warn(
        "The error variance of {} {} runs to 0, as one often does in a small trial, and is held at {:g} of the "
        "largest. "
        "The tests allow for that, but do not take it for that level's true variance.",
        groups->name, list_some(floored), kGroupFloor);
  }
  const Block covariances = fit.time_covariances();
  for (std::size_t a = 0; a < covariances.rows(); ++a) {
    for (std::size_t b = a + 1; b < covariances.rows(); ++b)
      result.correlations.push_back(
          {groups->labels[a], groups->labels[b], covariances[a][b] / std::sqrt(covariances[a][a] * covariances[b][b])});
  }
}

}  // namespace

void add_variances(const FitContext& context, FitResult& result) {
  MixedEstimation& fit = *context.fit().mixed();
  const SmallSample& inference = fit.inference();
  result.df_method = inference.rule() == DfRule::welch           ? "welch"
                     : inference.rule() == DfRule::kenward_roger ? "kenward-roger"
                                                                 : "satterthwaite";
  if (inference.rule() == DfRule::satterthwaite && context.trial.settings.df == DfMethod::by_size)
    context.remarks.note(
        "This trial is large, so its degrees of freedom are Satterthwaite's. For Kenward and Roger's, add tests: {{df: "
        "kenward-roger}}.");
  using Method = MixedEstimation::Method;
  result.variance_method = fit.method() == Method::reml        ? "reml"
                           : fit.method() == Method::two_stage ? "two-stage"
                                                               : "penalized-likelihood";
  if (fit.method() == Method::reml) {
    result.restricted_log_likelihood = fit.restricted_log_likelihood();
    result.restricted_aic = 2 * (static_cast<double>(fit.model().parameters()) - result.restricted_log_likelihood);
  }
  add_effects(context, fit, result);
  if (!context.experiment().random.empty()) add_components(context, fit, result);
  add_error_variances(context, fit, result);
}

}  // namespace lacuna::engine
