#pragma once

#include "engine/fitting/mixed/small_sample.hpp"

namespace lacuna::engine {

/// A fit with several variances. Each kind makes a normal working model, and the inference is that of its REML fit.
class MixedEstimation : public Estimation {
 public:
  enum class Method { reml, two_stage, penalized_likelihood };

  struct Component {
    double variance = kNull, se = kNull;
    /// The variance plus `offset` is nearly a scaled χ², as a mean square is. It is 0 for the residual.
    double offset = 0;
    bool on_bound = false;
  };
  struct Effect {
    double estimate, se;
  };

  const Fit& result() const override { return fit_; }
  In expected() const override { return expected_; }
  std::size_t error_df() override;
  bool is_least_squares() override { return method() == Method::reml; }
  TermOutcome test(std::size_t term) override;
  Uncertainty* uncertainty() override { return &inference(); }
  std::vector<Prediction> predict(const core::Rows& rows, Uncertainty* uncertainty) override;
  void standardized_residuals(std::vector<double>& z) override;
  std::vector<double> fitted_values() override;
  std::vector<double> leverages() override;
  std::optional<Population> population(std::optional<std::size_t> null_term, bool with_means) override;
  MixedEstimation* mixed() override { return this; }

  virtual Method method() const = 0;
  SmallSample& inference();
  VarianceModel& model() { return *model_; }

  /// Of each random term, and then of the residual if there is one such variance.
  std::vector<Component> components();
  /// Twice what the restricted likelihood loses without a random term; NaN if that fit fails.
  double deviance_without(std::size_t term);
  std::vector<Effect> effects(std::size_t term);
  /// Cullis's, over the levels that have data.
  double heritability(std::size_t term);
  /// The errors' own variance for each group or time; NaN for one with no rows.
  std::vector<double> error_variances() const;
  std::vector<bool> on_floor() const;
  Block time_covariances() const;
  double restricted_log_likelihood() const;

 protected:
  MixedEstimation(std::shared_ptr<const ModelFamily> family, FitRecipe recipe);
  /// A constructor calls this with a model that lives as long as it does.
  void attach(VarianceModel& model, DfMethod df);

  /// Starts a fit.
  void begin(const TableSample& sample);
  bool refuse(std::string why);
  /// The root mean square of a response's least-squares residuals, which it leaves in `residuals_`.
  double least_squares_scale(In y);
  /// Fits y by REML. `errors` is empty, or holds the errors' θ at these values.
  bool fit_working_model(In y, In errors = {});
  /// Ends a fit, with the working model at its estimates.
  bool finish(bool has_converged, std::vector<double> along_sigma = {});
  /// The mean of the rows' error variances in the working model.
  double pooled_variance(In theta) const;
  /// Sets what a population has of its variances, relative to σ.
  void describe(In theta, Population& population) const;
  Reml::Search holding_errors() const;

  VarianceModel* model_ = nullptr;
  std::optional<Reml> reml_;
  TableSample sample_;
  Fit fit_;
  /// The working response is the response over `unit_`, and its error variance is `error_factor_` times σ².
  double unit_ = 1, error_factor_ = 1;
  std::vector<double> y_, residuals_;

 private:
  double own_variance(double theta) const;

  std::vector<double> coefficients_, expected_, scaled_;
  std::unique_ptr<Solver> solver_;
  std::optional<std::size_t> error_df_;
  std::string reason_;
  std::optional<SmallSample> inference_;
  std::vector<double> along_sigma_;
  bool is_identified_ = false, has_inference_ = false;
};

/// REML and generalized least squares, for an estimator that is least squares.
std::shared_ptr<Estimation> restricted_likelihood(std::shared_ptr<const ModelFamily> family, FitRecipe recipe,
                                                  DfMethod df);
/// For censored values, and an estimator that maximizes their likelihood.
std::shared_ptr<Estimation> censored_mixed(std::shared_ptr<const ModelFamily> family, FitRecipe recipe, DfMethod df);

}  // namespace lacuna::engine
