// What a fit with several variances reports of them.
#include <cmath>
#include <lacuna/math/normal.hpp>

#include "engine/fitting/mixed/mixed_fit.hpp"

namespace lacuna::engine {

VarianceEstimates MixedFit::variances(bool in_full) const {
  VarianceEstimates estimates;
  if (!experiment().random.empty()) add_components(in_full && has_converged(), estimates);
  if (!in_full) return estimates;
  estimates.df_rule = plan_->rule;
  estimates.parameters = variance_model().parameters();
  if (method() == FitMethod::reml) {
    const auto df = static_cast<double>(y_.size() - family().full().rank());
    estimates.restricted_log_likelihood = reml_->value() + family().full().log_scaling() / 2 - df * (math::kLogRootTwoPi + std::log(unit_));
  }
  add_effects(estimates);
  add_error_variances(estimates);
  return estimates;
}

void MixedFit::add_components(bool with_deviances, VarianceEstimates& estimates) const {
  const std::vector<double>& theta = reml_->theta();
  const std::vector<double> bounds = variance_model().bounds(theta).lower;
  const std::size_t random = variance_model().random_parameters();
  const bool has_one_residual = theta.size() == random + 1;
  for (std::size_t i = 0; i < random + (has_one_residual ? 1 : 0); ++i) {
    const double scale = i < random ? unit_ * unit_ : error_scale();
    VarianceEstimates::Component& component = estimates.components.emplace_back();
    component.name = i < random ? variance_model().part_of(i).term->name : "residual";
    component.on_bound = theta[i] <= bounds[i];
    component.variance = component.on_bound && i < random ? 0 : scale * theta[i];
    component.se = scale * std::sqrt(inference().parameter_covariance()(i, i));
    if (i == random) continue;
    // In a balanced layout tr(PVᵢ)/2Iᵢᵢ is the stratum's expected mean square over its replication.
    component.offset = scale * std::max(0.0, reml_->gradient().traces[i] / (2 * inference().information()(i, i)) - theta[i]);
    if (with_deviances) component.deviance = deviance_without(i);
  }
}

double MixedFit::deviance_without(std::size_t parameter) const {
  constexpr double kUnderflow = 750;  // past this loss p is 0, so the exact maximum no longer matters
  std::vector<double> start = reml_->theta();
  if (start[parameter] <= kNoVariance) return 0;
  if (start.size() == variance_model().random_parameters() + 1) start.back() += start[parameter] / 2;
  start[parameter] = kNoVariance;
  RestrictedLikelihood smaller = *reml_;
  const RemlSearch search{.first_held = parameter, .held = 1, .tolerance = 1e-9, .ceiling = reml_->value() - kUnderflow, .is_cold = !plan_->is_large};
  return maximize(smaller, start, search).has_converged ? std::max(0.0, 2 * (reml_->value() - smaller.value())) : kNull;
}

void MixedFit::add_effects(VarianceEstimates& estimates) const {
  const linalg::SparseFactor& factor = reml_->equations().factor();
  for (const VariancePart& part : variance_model().random_parts()) {
    const VarianceTerm& term = *part.term;
    const double unit = reml_->theta()[part.first_parameter] > kNoVariance ? unit_ : 0;
    const Span<const int> columns = model().effect_columns(part);
    for (std::size_t level = 0; level < columns.size(); ++level) {
      estimates.effects.push_back({term.name, term.labels[level], unit > 0 ? unit * reml_->solution().coefficients(columns[level]) : 0,
                                   unit * std::sqrt(factor.inverse_entry(columns[level], columns[level]))});
    }
    if (term.is_treatment && std::isnan(estimates.heritability)) estimates.heritability = unit > 0 ? heritability(part) : 0;
  }
}

// Cullis, Smith and Coombes (2006), over the levels that have data. The mean variance of a difference among q
// predictions is 2(trK − 1'K1/q)/(q − 1).
double MixedFit::heritability(const VariancePart& part) const {
  const linalg::SparseFactor& factor = reml_->equations().factor();
  const int* starts = &variance_model().effect_rows().starts[part.first_effect];
  core::Functional ones;
  double trace = 0;
  for (std::size_t level = 0; level < part.units; ++level) {
    if (starts[level] == starts[level + 1]) continue;
    const auto column = static_cast<std::size_t>(model().effect_columns(part)[level]);
    ones.entries.push_back({column, 1});
    trace += factor.inverse_entry(column, column);
  }
  const auto q = static_cast<double>(ones.entries.size());
  return 1 - (trace - ones(solve_for(factor, ones)) / q) / (q - 1) / reml_->theta()[part.first_parameter];
}

void MixedFit::add_error_variances(VarianceEstimates& estimates) const {
  const VarianceTerm& errors = experiment().errors;
  const Grouping* levels = errors.axes.empty() ? (errors.by ? &*errors.by : nullptr) : errors.axes.data();
  if (levels == nullptr) return;
  for (const std::string& label : levels->labels) estimates.error_variances.push_back({label, kNull, false});
  const std::vector<double> floors = variance_model().bounds(reml_->theta()).lower;
  for (const VariancePart& part : variance_model().error_parts()) {
    const Matrix sigma = variance().covariance(part);
    if (part.axes.empty()) {
      estimates.error_variances[part.group].variance = error_scale() * sigma(0, 0);
      estimates.error_variances[part.group].on_floor = sigma(0, 0) <= floors[part.first_parameter] * (1 + 1e-6);
      continue;
    }
    for (Level first = 0; first < static_cast<Level>(levels->levels()); ++first) {
      const int a = part.axes[0].position_of(first);
      if (a >= 0) estimates.error_variances[first].variance = error_scale() * sigma(a, a);
      for (Level second = first + 1; second < static_cast<Level>(levels->levels()); ++second) {
        const int b = part.axes[0].position_of(second);
        estimates.correlations.push_back({levels->labels[first], levels->labels[second],
                                          a < 0 || b < 0 ? kNull : sigma(a, b) / std::sqrt(sigma(a, a) * sigma(b, b))});
      }
    }
  }
}

}  // namespace lacuna::engine
