// What a fit with several variances says of single plots.
#include <cmath>

#include "engine/fitting/mixed/mixed_fit.hpp"

namespace lacuna::engine {

// With the error's regression c on the fitted rows' errors, the prediction is (w − c'W)b + c'y.
std::vector<Prediction> MixedFit::predict(const core::Rows& rows, const Uncertainty* uncertainty) const {
  const SparseRows& design = model().design();
  std::vector<Prediction> predictions(rows.size());
  std::vector<core::Functional> weights(rows.size());
  std::vector<double> error_variances(rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k) {
    weights[k] = model().row_functional(rows[k]);
    if (!weights[k].defined) continue;
    const ConditionalError error = variance().conditional_error(rows[k]);
    for (const auto& [row, weight] : error.mean.entries) {
      for (int e = design.starts[row]; e < design.starts[row + 1]; ++e)
        weights[k].entries.push_back({static_cast<std::size_t>(design.columns[e]), -weight * design.values[e]});
    }
    weights[k].merge();
    error_variances[k] = error.variance;
    predictions[k].estimate = unit_ * (weights[k](reml_->solution().coefficients) + error.mean(reml_->response()));
    predictions[k].sigma = unit_ * std::sqrt(error.variance / error_factor_);
  }
  if (uncertainty == nullptr || rows.empty()) return predictions;

  std::vector<double> own(rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k)
    own[k] = weights[k].defined ? inverse_form(reml_->equations().factor(), weights[k], weights[k]) : kNull;
  Matrix gradients = Matrix::Zero(rows.size(), variance_model().parameters());
  if (plan_->is_large && variance_model().is_sum_of_variances()) {
    // In a large trial the df are nearly those of the plot's own error.
    for (std::size_t k = 0; k < rows.size(); ++k) {
      if (const VariancePart* part = variance_model().error_part(rows[k]))
        gradients(k, part->first_parameter) = 1 + own[k] / error_variances[k];
    }
  } else {
    inference().visit_nearby([&](std::size_t i, double step, const MixedEquations& near) {
      for (std::size_t k = 0; k < rows.size(); ++k) {
        if (!weights[k].defined) continue;
        gradients(k, i) = (inverse_form(near.factor(), weights[k], weights[k]) - own[k] +
                           near.variance().conditional_error(rows[k]).variance - error_variances[k]) /
                          step;
      }
    });
  }
  for (std::size_t k = 0; k < rows.size(); ++k) {
    predictions[k].variance = unit_ * unit_ * own[k];
    predictions[k].df = inference().df_of(own[k] + error_variances[k], gradients.row(k));
  }
  return predictions;
}

double MixedFit::field_effect(std::size_t table_row) const {
  double total = 0;
  variance_model().for_each_effect(experiment().random.size() - 1, table_row, [&](std::size_t effect, double /*one*/) {
    total += reml_->solution().coefficients(model().effect_column(effect));
  });
  return total;
}

double MixedFit::residual(std::size_t i) const {
  return reml_->solution().residuals(i) + (variance().is_field_residual() ? field_effect(family().rows()[i]) : 0);
}

void MixedFit::standardized_residuals(std::vector<double>& z) const {
  const double mean = law().moments().mean;
  z.resize(y_.size());
  for (std::size_t i = 0; i < z.size(); ++i)
    z[i] = residual(i) / std::sqrt(variance().residual_variance(family().rows()[i]) / error_factor_) + mean;
}

std::vector<double> MixedFit::fitted_values() const {
  std::vector<double> fitted(y_.size());
  for (std::size_t i = 0; i < fitted.size(); ++i) fitted[i] = unit_ * (reml_->response()(i) - residual(i));
  return fitted;
}

std::vector<double> MixedFit::leverages() const {
  if (variance().is_field_residual()) return engine::leverages(family());
  const SparseRows& design = model().design();
  const linalg::SparseFactor& factor = reml_->equations().factor();
  const In weights = variance().row_weights();
  const double pooled = variance().pooled_residual_variance();
  std::vector<double> result(y_.size());
  for (std::size_t i = 0; i < result.size(); ++i) {
    for (int a = design.starts[i]; a < design.starts[i + 1]; ++a) {
      for (int b = design.starts[i]; b <= a; ++b)
        result[i] += (a == b ? 1 : 2) * design.values[a] * design.values[b] *
                     factor.inverse_entry(design.columns[a], design.columns[b]);
    }
    result[i] *= (weights.empty() ? 1 : weights[i]) / pooled;
  }
  return result;
}

}  // namespace lacuna::engine
