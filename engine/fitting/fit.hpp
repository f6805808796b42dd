// One interface to a fit, whatever its variances: inference, draws and studies see nothing else.
#pragma once

#include "engine/fitting/estimator_fit.hpp"
#include "engine/fitting/simulation/sampler.hpp"
#include "engine/fitting/variance_estimates.hpp"

namespace lacuna::engine {

class InfiniteEstimates;

struct TermOutcome : TestResult {
  std::size_t df = 0;
  double df_error = kNull;
  /// What draws are compared by: `f` where its df are the same in each, and otherwise −log p.
  double evidence = kNull;
  /// With several variances: each one's coefficient in the variance of the term's estimates.
  std::vector<double> loads = {};
  std::optional<JointTest> unbounded = {};  ///< see `FitRecipe::frees_variances`
};

/// A plot's expected response given the data.
struct Prediction {
  double estimate = kNull;
  double variance = kNull;  ///< of the estimate
  double df = kNull;
  double sigma = kNull;  ///< the scale of the plot's own error
};

/// Who does the fitting. docs/plugins.md says when each is chosen.
enum class FitMethod { estimator, reml, two_stage, penalized_likelihood, pseudo_likelihood };

/// Of a family.
struct Dispersion {
  double value = kNull, inverse_shape = 0;
  bool is_held = false;
  bool is_inestimable = false;  ///< it was held at 1 because the data could not estimate it
  bool is_binary = false;       ///< every value is 0 or 1, out of 1
};

/// A recipe fitted to a sample, which must outlive it. It never changes, and its answers do not depend on the order of
/// the questions. It works some of them out on first use, so one thread at a time may ask.
class Fit {
 public:
  /// Of the mixed-model equations; 0 with one variance.
  struct Size {
    std::size_t effects = 0, parameters = 0;
  };

  Fit(std::shared_ptr<const ModelFamily> family, FitRecipe recipe)
      : family_(std::move(family)), recipe_(std::move(recipe)) {}
  Fit(const Fit&) = delete;
  Fit& operator=(const Fit&) = delete;
  virtual ~Fit() = default;

  const std::shared_ptr<const ModelFamily>& shared_family() const { return family_; }
  const ModelFamily& family() const { return *family_; }
  const Experiment& experiment() const { return family_->experiment(); }
  const FitRecipe& recipe() const { return recipe_; }
  const loader::GuardedLaw& law() const { return *recipe_.law; }
  virtual FitMethod method() const = 0;
  virtual Size size() const { return {}; }

  /// Its coefficients are those of the family's full model.
  virtual const lacuna::Fit& result() const = 0;
  bool has_converged() const { return result().status == FitStatus::converged; }
  double sigma() const { return result().sigma; }
  /// β + σE[e], whose fitted values are expected responses.
  virtual In expected() const = 0;
  /// Of the lowest stratum.
  virtual std::size_t error_df() const = 0;
  virtual bool is_least_squares() const = 0;
  // These are NaN where the fit has none, as with several variances.
  virtual double log_likelihood() const { return kNull; }
  virtual double maximum_log_likelihood() const { return kNull; }
  virtual double error_sum_of_squares() const { return kNull; }
  virtual Dispersion dispersion() const { return {}; }
  virtual VarianceEstimates variances(bool /*in_full*/) const { return {}; }

  /// For a term of the recipe.
  virtual TermOutcome test(std::size_t term) const = 0;
  /// With random terms: those whose variance is in a test's error, largest share first.
  virtual std::vector<std::string> error_terms(const TermOutcome& /*outcome*/) const { return {}; }
  virtual bool has_covariance() const { return true; }
  /// Null if the estimator or this fit has none.
  virtual const Uncertainty* uncertainty() const = 0;
  /// For rows of the experiment. Without `uncertainty`, only the estimates.
  virtual std::vector<Prediction> predict(const core::Rows& rows, const Uncertainty* uncertainty) const = 0;

  // These have an entry for each of the family's rows. They allow for the predicted random effects.
  /// (y − Xβ − Zu)/σ, with each row's own σ, so that they should follow the law.
  virtual void standardized_residuals(std::vector<double>& z) const = 0;
  virtual std::vector<double> fitted_values() const = 0;
  /// The sample's values less those; or for a family, its deviance residuals.
  virtual std::vector<double> residuals(const TableSample& sample) const;
  virtual std::vector<double> leverages() const = 0;

  /// The fitted population, or that under a term's null hypothesis. Nothing if that cannot be fitted.
  virtual std::optional<Population> population(std::optional<std::size_t> null_term, bool with_means) const = 0;

  /// The estimator's own work, in the first stage if there are two; null where its code did not run.
  virtual const EstimatorFit* estimator_fit() const { return nullptr; }
  /// Null unless the fit left out levels that are wholly censored or all zeros, and can still judge them.
  virtual const InfiniteEstimates* bounded_levels() const { return nullptr; }

 private:
  // Only while no one else holds the object.
  friend class Fitter;
  virtual void estimate(const TableSample& sample) = 0;
  virtual double shape_criterion(const TableSample& sample) = 0;

  std::shared_ptr<const ModelFamily> family_;
  FitRecipe recipe_;
};

using FitPointer = std::shared_ptr<const Fit>;

/// The diagonal of X(X'WX)⁻¹X' for a model's rows.
std::vector<double> inverse_diagonal(const core::LinearModel& model, const core::NormalEquations& equations,
                                     const core::Rows& rows);
/// Those of least squares.
std::vector<double> leverages(const ModelFamily& family);

/// Each row's x'β/σ, for `Population::means`. A row of a wholly censored level is put some way past its bound.
std::vector<double> row_means(const core::LinearModel& model, In beta, double sigma, const TableSample& sample);

}  // namespace lacuna::engine
