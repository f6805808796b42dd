#pragma once

#include "engine/fitting/mixed/reml_search.hpp"
#include "engine/fitting/mixed/sandwich.hpp"
#include "engine/fitting/mixed/small_sample.hpp"

namespace lacuna::engine {

/// A fit with several variances. Each method makes a normal working model, and the inference is that of its REML fit.
class MixedFit : public Fit {
 public:
  Size size() const override { return {model().size(), variance_model().parameters()}; }
  const lacuna::Fit& result() const override { return fit_; }
  In expected() const override { return expected_; }
  std::size_t error_df() const override;
  bool is_least_squares() const override { return method() == FitMethod::reml; }
  VarianceEstimates variances(bool in_full) const override;
  TermOutcome test(std::size_t term) const override;
  std::vector<std::string> error_terms(const TermOutcome& outcome) const override;
  const Uncertainty* uncertainty() const override;
  std::vector<Prediction> predict(const core::Rows& rows, const Uncertainty* uncertainty) const override;
  void standardized_residuals(std::vector<double>& z) const override;
  std::vector<double> fitted_values() const override;
  std::vector<double> leverages() const override;
  std::optional<Population> population(std::optional<std::size_t> null_term, bool with_means) const override;

 protected:
  MixedFit(std::shared_ptr<const ModelFamily> family, FitRecipe recipe);

  /// Builds the working model, unless it is there.
  void prepare(DfMethod df, bool is_weighted = false);
  /// Starts a fit.
  void begin(const TableSample& sample);
  bool refuse(std::string why);
  /// The root mean square of a response's least-squares residuals. It leaves them in `residuals_`, divided by that.
  double least_squares_scale(In y);
  std::vector<double> starting_theta() const;
  /// Fits y by REML. `errors` is empty, or holds the errors' θ at these values.
  void fit_working_model(In y, In errors = {});
  /// Ends a fit, with the working model at its estimates.
  void finish(bool has_converged, std::vector<double> along_sigma = {});

  const MixedModel& model() const { return *model_; }
  const VarianceModel& variance_model() const { return model_->variance(); }
  const Variance& variance() const { return reml_->variance(); }
  const SmallSample& inference() const;
  RemlSearch holding_errors() const;
  /// Gives the F of a likelihood ratio at fixed variances the scale and df that the working model gives Wald's.
  TermOutcome test_by_ratio(std::size_t term, std::size_t df, double f, double most_error_df) const;

  std::optional<RestrictedLikelihood> reml_;
  TableSample sample_;
  lacuna::Fit fit_;
  /// The working response is the response over `unit_`, and its error variance is `error_factor_` times σ².
  double unit_ = 1, error_factor_ = 1;
  std::vector<double> y_, residuals_;
  RemlSearch search_;  ///< of the working model. Any other fit to it must hold the same parameters.

 private:
  /// Sets what a population has of its variances, relative to σ.
  void describe(const Variance& variance, Population& population) const;

  /// Whether a plain term whose variance is 0 would be a large part of the test's error.
  bool is_above_a_bound(const TermOutcome& outcome) const;
  /// Gives the outcome its test with the variances free to go below 0, and that test's evidence, if there is one.
  void add_unbounded(const TermHypothesis& hypothesis, TermOutcome& outcome) const;

  /// The predicted effect of the field at a row of the table, in the working response's units.
  double field_effect(std::size_t table_row) const;
  /// Of a fitted row, in those units.
  double residual(std::size_t i) const;

  std::optional<MixedModel> model_;
  std::optional<SmallSamplePlan> plan_;
  std::vector<double> coefficients_, expected_, along_sigma_;
  std::unique_ptr<Solver> solver_;
  std::string reason_;
  // On first use.
  mutable std::optional<std::size_t> error_df_;
  mutable std::optional<RestrictedLikelihood> unbounded_;
  mutable std::optional<SmallSample> inference_, unbounded_inference_;
  mutable std::optional<Sandwich> sandwich_;
};

/// REML and generalized least squares, for an estimator that is least squares.
std::shared_ptr<Fit> reml_fit(std::shared_ptr<const ModelFamily> family, FitRecipe recipe, DfMethod df);
/// For censored values, and an estimator that maximizes their likelihood.
std::shared_ptr<Fit> censored_mixed(std::shared_ptr<const ModelFamily> family, FitRecipe recipe, DfMethod df);
/// For an experiment that has a family.
std::shared_ptr<Fit> pseudo_likelihood(std::shared_ptr<const ModelFamily> family, FitRecipe recipe, DfMethod df);

}  // namespace lacuna::engine
