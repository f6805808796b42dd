// What a fit with several variances says of single plots.
#include <cmath>

#include "engine/fitting/mixed/mixed_fit.hpp"

namespace lacuna::engine {

// With the error's regression c on the fitted rows' errors, the prediction is (w − c'W)b + c'y.
std::vector<Prediction> MixedEstimation::predict(const core::Rows& rows, Uncertainty* uncertainty) {
  const MixedEquations& equations = model_->equations();
  const SparseRows& design = equations.design();
  std::vector<Prediction> predictions(rows.size());
  std::vector<core::Functional> weights(rows.size());
  std::vector<double> error_variances(rows.size());
  ConditionalError error;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    model_->errors().condition(model_->error_theta(), rows[k], error);
    if (!equations.add_row(rows[k], 1, weights[k])) continue;
    for (const auto& [row, weight] : error.mean.entries) {
      for (int e = design.starts[row]; e < design.starts[row + 1]; ++e)
        weights[k].entries.push_back({static_cast<std::size_t>(design.columns[e]), -weight * design.values[e]});
    }
    weights[k].merge();
    error_variances[k] = error.variance;
    predictions[k].estimate = unit_ * (weights[k](reml_->solution().values()) + error.mean(reml_->response().values()));
    predictions[k].sigma = unit_ * std::sqrt(error.variance / error_factor_);
  }
  if (uncertainty == nullptr || rows.empty()) return predictions;

  InverseEntries inverse(equations.factored());
  std::vector<double> own(rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k)
    own[k] = std::isnan(predictions[k].estimate) ? kNull : inverse(weights[k], weights[k]);
  Block gradients(rows.size(), model_->parameters());
  if (inference().is_large() && model_->is_sum_of_variances()) {
    // In a large trial the df are nearly those of the plot's own error.
    const std::vector<double> theta(model_->error_theta().begin(), model_->error_theta().end());
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const std::size_t j = std::find(theta.begin(), theta.end(), error_variances[k]) - theta.begin();
      if (j < theta.size()) gradients[k][model_->random_terms() + j] = 1 + own[k] / theta[j];
    }
  } else {
    inference().visit_nearby([&](std::size_t i, double step) {
      InverseEntries nearby(equations.factored());
      for (std::size_t k = 0; k < rows.size(); ++k) {
        if (std::isnan(own[k])) continue;
        model_->errors().condition(model_->error_theta(), rows[k], error);
        gradients[k][i] = (nearby(weights[k], weights[k]) - own[k] + error.variance - error_variances[k]) / step;
      }
    });
  }
  for (std::size_t k = 0; k < rows.size(); ++k) {
    predictions[k].variance = unit_ * unit_ * own[k];
    predictions[k].df = inference().df_of(own[k] + error_variances[k], {gradients[k], gradients.width()});
  }
  return predictions;
}

void MixedEstimation::standardized_residuals(std::vector<double>& z) {
  std::vector<double> scales = model_->errors().variances(model_->error_theta());
  for (double& scale : scales) scale = std::sqrt(scale / error_factor_);
  const Grouping* groups = experiment().repeated          ? &experiment().repeated->time
                           : experiment().variance_groups ? &*experiment().variance_groups
                                                          : nullptr;
  z.resize(y_.size());
  for (std::size_t i = 0; i < z.size(); ++i)
    z[i] = reml_->residuals()[i] / scales[groups != nullptr ? groups->codes[family().rows()[i]] : 0] +
           law().moments().mean;
}

std::vector<double> MixedEstimation::fitted_values() {
  std::vector<double> fitted(y_.size());
  for (std::size_t i = 0; i < fitted.size(); ++i) fitted[i] = unit_ * (reml_->response()[i][0] - reml_->residuals()[i]);
  return fitted;
}

std::vector<double> MixedEstimation::leverages() {
  const SparseRows& design = model_->equations().design();
  SparseFactor& factor = model_->equations().factored();
  factor.invert();
  std::vector<double> result(y_.size());
  const double variance = pooled_variance(model_->theta());
  for (std::size_t i = 0; i < result.size(); ++i) {
    for (int a = design.starts[i]; a < design.starts[i + 1]; ++a) {
      for (int b = design.starts[i]; b <= a; ++b)
        result[i] += (a == b ? 1 : 2) * design.values[a] * design.values[b] *
                     factor.inverse_entry(design.columns[a], design.columns[b]).value_or(0);
    }
    result[i] *= (model_->row_weights().empty() ? 1 : model_->row_weights()[i]) / variance;
  }
  return result;
}

}  // namespace lacuna::engine
