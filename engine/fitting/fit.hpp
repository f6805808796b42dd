// One interface to a fit, whatever its variances: inference, draws and studies see nothing else.
#pragma once

#include "engine/fitting/simulation/sampler.hpp"

namespace lacuna::engine {

class MixedEstimation;
class LikelihoodRatios;

struct TermOutcome : TestResult {
  std::size_t df = 0;
  double df_error = kNull;
  /// What draws are compared by: `f` where its df are the same in each, and otherwise −log p.
  double evidence = kNull;
  /// With several variances: each one's coefficient in the variance of the term's estimates.
  std::vector<double> loads = {};
};

/// A plot's expected response given the data.
struct Prediction {
  double estimate = kNull;
  double variance = kNull;  ///< of the estimate
  double df = kNull;
  double sigma = kNull;  ///< the scale of the plot's own error
};

/// One thread's fits of a recipe to a set of rows. All but `fit` describe the latest fit, whose sample must still
/// exist.
class Estimation {
 public:
  Estimation(std::shared_ptr<const ModelFamily> family, FitRecipe recipe)
      : family_(std::move(family)), recipe_(std::move(recipe)) {}
  Estimation(const Estimation&) = delete;
  Estimation& operator=(const Estimation&) = delete;
  virtual ~Estimation() = default;

  const std::shared_ptr<const ModelFamily>& shared_family() const { return family_; }
  const ModelFamily& family() const { return *family_; }
  const Experiment& experiment() const { return family_->experiment(); }
  const FitRecipe& recipe() const { return recipe_; }
  const loader::GuardedLaw& law() const { return *recipe_.law; }

  /// Returns whether the fit converged.
  virtual bool fit(const TableSample& sample) = 0;
  /// What an estimated shape maximizes; NaN if there is no fit. It may stop short of a whole fit.
  virtual double shape_criterion(const TableSample& sample) = 0;

  /// Its coefficients are those of the family's full model.
  virtual const Fit& result() const = 0;
  double sigma() const { return result().sigma; }
  /// β + σE[e], whose fitted values are expected responses.
  virtual In expected() const = 0;
  /// Of the lowest stratum.
  virtual std::size_t error_df() = 0;
  virtual bool is_least_squares() = 0;

  /// For a term of the recipe.
  virtual TermOutcome test(std::size_t term) = 0;
  virtual bool has_covariance() const { return true; }
  /// Null if the estimator or this fit has none.
  virtual Uncertainty* uncertainty() = 0;
  /// For rows of the experiment. Without `uncertainty`, only the estimates.
  virtual std::vector<Prediction> predict(const core::Rows& rows, Uncertainty* uncertainty) = 0;

  // These have an entry for each of the family's rows. They allow for the predicted random effects.
  /// (y − Xβ − Zu)/σ, with each row's own σ, so that they should follow the law.
  virtual void standardized_residuals(std::vector<double>& z) = 0;
  virtual std::vector<double> fitted_values() = 0;
  virtual std::vector<double> leverages() = 0;

  /// The fitted population, or that under a term's null hypothesis. Nothing if that cannot be fitted.
  virtual std::optional<Population> population(std::optional<std::size_t> null_term, bool with_means) = 0;

  /// The estimator's own fit, of the first stage if there are two; null where the engine did the fitting.
  virtual Fitter* estimator_fit() { return nullptr; }
  /// Null with one variance.
  virtual MixedEstimation* mixed() { return nullptr; }
  /// Null unless the fit left out levels that are wholly censored, and its likelihood can still judge them.
  virtual LikelihoodRatios* bounded_levels() { return nullptr; }

 private:
  std::shared_ptr<const ModelFamily> family_;
  FitRecipe recipe_;
};

/// The diagonal of X(X'WX)⁻¹X' for a model's rows.
std::vector<double> inverse_diagonal(const core::LinearModel& model, const core::NormalEquations& equations,
                                     const core::Rows& rows);
/// Those of least squares.
std::vector<double> leverages(const ModelFamily& family);

/// Each row's x'β/σ, for `Population::means`. A row of a wholly censored level is put some way past its bound.
std::vector<double> row_means(const core::LinearModel& model, In beta, double sigma, const TableSample& sample);

}  // namespace lacuna::engine
