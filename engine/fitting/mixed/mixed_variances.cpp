// What a fit with several variances reports of them.
#include <cmath>
#include <lacuna/math/normal.hpp>

#include "engine/fitting/mixed/mixed_fit.hpp"

namespace lacuna::engine {

double MixedEstimation::own_variance(double theta) const {
  return unit_ * unit_ * theta / error_factor_ * law().moments().variance;
}

std::vector<MixedEstimation::Component> MixedEstimation::components() {
  const std::vector<double>& theta = model_->theta();
  const std::vector<double> bounds = model_->lower_bounds(theta);
  const std::size_t random = model_->random_terms();
  std::vector<Component> result(theta.size() == random + 1 && !experiment().repeated ? random + 1 : random);
  for (std::size_t i = 0; i < result.size(); ++i) {
    const double scale = i < random ? unit_ * unit_ : own_variance(1);
    result[i].on_bound = theta[i] <= bounds[i];
    result[i].variance = result[i].on_bound && i < random ? 0 : scale * theta[i];
    result[i].se = scale * std::sqrt(inference().parameter_covariance()[i][i]);
    // In a balanced layout tr(PVᵢ)/2Iᵢᵢ is the stratum's expected mean square over its replication.
    if (i < random)
      result[i].offset = scale * std::max(0.0, reml_->traces()[i] / (2 * inference().information()[i][i]) - theta[i]);
  }
  return result;
}

double MixedEstimation::deviance_without(std::size_t term) {
  const std::vector<double> theta = model_->theta();
  if (theta[term] <= kNoVariance) return 0;
  constexpr double kUnderflow = 750;  // past this loss p is 0, so the exact maximum no longer matters
  const bool is_small = !inference().is_large();
  const double best = reml_->log_likelihood();
  std::vector<double> start = theta;
  start[term] = kNoVariance;
  if (start.size() == model_->random_terms() + 1) start.back() += theta[term] / 2;
  Reml smaller(*model_);
  smaller.set_response(reml_->response().values());
  const bool has_converged = smaller.maximize(
      start, {.first_held = term, .held = 1, .tolerance = 1e-9, .ceiling = best - kUnderflow, .is_cold = is_small});
  reml_->move_to(theta);
  return has_converged ? std::max(0.0, 2 * (best - smaller.log_likelihood())) : kNull;
}

std::vector<MixedEstimation::Effect> MixedEstimation::effects(std::size_t term) {
  SparseFactor& factor = model_->equations().factored();
  factor.invert();
  const double unit = model_->theta()[term] > kNoVariance ? unit_ : 0;
  std::vector<Effect> result;
  for (const int column : model_->equations().effect_columns(term))
    result.push_back(
        {unit > 0 ? unit * reml_->solution()[column][0] : 0, unit * std::sqrt(factor.inverse_diagonal(column))});
  return result;
}

// The mean variance of a difference among q predictions is 2(trK − 1'K1/q)/(q − 1).
double MixedEstimation::heritability(std::size_t term) {
  if (model_->theta()[term] <= kNoVariance) return 0;
  SparseFactor& factor = model_->equations().factored();
  factor.invert();
  const SparseRows& levels = model_->derivative(term).left;
  core::Functional ones;
  double trace = 0;
  for (std::size_t level = 0; level < levels.rows(); ++level) {
    if (levels.starts[level] == levels.starts[level + 1]) continue;
    ones.entries.push_back({static_cast<std::size_t>(model_->equations().effect_columns(term)[level]), 1});
    trace += factor.inverse_diagonal(ones.entries.back().coefficient);
  }
  Block solved(factor.size(), 1);
  ones.add_to(solved.values());
  factor.solve(solved);
  const auto q = static_cast<double>(ones.entries.size());
  return 1 - (trace - ones(solved.values()) / q) / (q - 1) / model_->theta()[term];
}

std::vector<double> MixedEstimation::error_variances() const {
  std::vector<double> variances = model_->errors().variances(model_->error_theta());
  for (double& variance : variances) variance = own_variance(variance);
  return variances;
}

std::vector<bool> MixedEstimation::on_floor() const {
  const double floor = model_->lower_bounds(model_->theta()).back();
  std::vector<bool> result;
  for (const double variance : model_->errors().variances(model_->error_theta()))
    result.push_back(variance <= floor * (1 + 1e-6));
  return result;
}

Block MixedEstimation::time_covariances() const { return model_->errors().covariances(model_->error_theta()); }

double MixedEstimation::restricted_log_likelihood() const {
  const auto df = static_cast<double>(y_.size() - family().full().rank());
  return reml_->log_likelihood() + family().full().log_scaling() / 2 - df * (math::kLogRootTwoPi + std::log(unit_));
}

}  // namespace lacuna::engine
