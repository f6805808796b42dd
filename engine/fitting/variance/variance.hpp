#pragma once

#include "engine/fitting/simulation/variation.hpp"
#include "engine/fitting/variance/variance_model.hpp"

namespace lacuna::engine {

/// A row's error, given the errors of the rows that were fitted.
struct ConditionalError {
  core::Functional mean;  ///< weights on those rows
  double variance = kNull;
};

/// V at one θ, and its derivatives Vᵢ. None of them is ever formed. With row weights D, R is D^-½ R(θ) D^-½.
class Variance {
 public:
  /// The model must outlive it.
  explicit Variance(const VarianceModel& model);

  /// Returns false unless every Σ is positive definite, but a plain random term's variance may be negative.
  /// `row_weights` is empty for ones.
  bool set(In theta, In row_weights);

  const VarianceModel& model() const { return *model_; }
  const std::vector<double>& theta() const { return theta_; }
  In row_weights() const { return row_weights_; }
  /// log|G|, and log|R| less the weights' part, which no θ changes.
  double random_log_determinant() const { return log_determinants_[0]; }
  double error_log_determinant() const { return log_determinants_[1]; }
  /// How many effects have a negative variance.
  std::size_t negative_effects() const { return negative_effects_; }
  /// The value of each kind of link.
  In precisions() const { return precisions_; }
  /// tr(PVᵢ). For each kind, `kind_traces` has the sum over its links of the entry of C⁻¹, or of WC⁻¹W' for rows.
  std::vector<double> traces(In kind_traces) const;

  // Products with Vᵢ = Z(Σᵢ ⊗ I)Z' take their vectors as Z'v, which serves every parameter.
  Matrix to_effects(const Matrix& v) const;
  Matrix to_rows(Matrix effects) const;
  /// out += factor·(Σᵢ ⊗ I)b.
  void add_derivative(std::size_t i, double factor, const Matrix& b, Matrix& out) const;
  /// Σ factorsᵢ·Vᵢv, by rows.
  Matrix combine(In factors, const Matrix& b) const;
  /// a'Vᵢb, and its trace.
  Matrix cross(std::size_t i, const Matrix& a, const Matrix& b) const;
  double form(std::size_t i, const Matrix& a, const Matrix& b) const;

  /// A part's Σ along one of its axes, or its one variance.
  Matrix covariance(const VariancePart& part, std::size_t axis = 0) const;
  /// Of any row of the table, with a weight of 1; NaN if no fitted row tells of it.
  double error_variance(std::size_t table_row) const;
  /// Whether a field leaves the plots no error of their own. It then stands for the residual.
  bool is_field_residual() const;
  /// A row's error variance, or in that case its field's; and their mean over the fitted rows.
  double residual_variance(std::size_t table_row) const;
  double pooled_residual_variance() const;
  /// V's entry for two table rows with weights of 1. No term may be a field.
  double between(std::size_t table_row, std::size_t other) const;
  ConditionalError conditional_error(std::size_t table_row) const;
  /// Of a term, for the sampler, with its covariance divided by `variance`.
  TermRoots roots(const VarianceTerm& term, double variance) const;

 private:
  /// Of a part that has axes.
  struct Values {
    std::vector<Matrix> covariances;     ///< for each axis
    std::vector<SparseRows> precisions;  ///< for each pattern
    /// On first use: by each parameter; and for a product, the axes' own matrices.
    mutable std::vector<SparseRows> derivatives, factors;
  };

  const Values& values_of(const VariancePart& part) const { return values_[&part - model_->parts().data()]; }
  const Values& with_derivatives(const VariancePart& part) const;
  double set_part(const VariancePart& part, Values& values);
  void add_traces(const VariancePart& part, In kind_traces, Out result) const;
  void unweigh(Matrix& effects) const;
  template <class Visit>
  void visit_derivative(std::size_t i, const Matrix& b, Visit visit) const;

  const VarianceModel* model_;
  std::vector<double> theta_, row_weights_, precisions_;
  std::vector<Values> values_;
  std::array<double, 2> log_determinants_{};
  std::size_t negative_effects_ = 0;
};

}  // namespace lacuna::engine
