#pragma once

#include "engine/fitting/censored/row_sample.hpp"
#include "engine/fitting/simulation/variation.hpp"
#include "engine/fitting/uncertainty.hpp"
#include "engine/model/model_family.hpp"
#include "plugins/loader/loaded_estimator.hpp"

namespace lacuna::engine {

/// What to fit, whatever the rows.
struct FitRecipe {
  const loader::LoadedEstimator* estimator = nullptr;
  LawPointer law;
  std::vector<std::size_t> terms;  ///< to test
  int test_type = 2;
  /// With one variance: fits this term's null model in place of the full one.
  std::optional<std::size_t> null_term = {};
  /// Whether to refuse variances that cannot be told apart. A draw that tests nothing can spare the work.
  bool checks_variances = true;
  /// Whether a test above a variance on its bound is also made with the variances free to go below 0.
  bool frees_variances = false;

  FitRecipe testing(std::vector<std::size_t> other_terms) const {
    return {estimator, law, std::move(other_terms), test_type, {}, true, frees_variances};
  }
  bool operator==(const FitRecipe&) const = default;
};

/// An estimator prepared for a recipe and a set of rows. Threads share it.
class PreparedFit final : public Problem {
 public:
  /// `smaller` is a model of the family to fit in place of its full one.
  PreparedFit(std::shared_ptr<const ModelFamily> family, FitRecipe recipe, const Model* smaller = nullptr);

  const Model& model() const override { return model_; }
  const ErrorDistribution& law() const override { return *recipe_.law; }
  Span<const Hypothesis* const> hypotheses() const override { return hypotheses_; }

  const FitRecipe& recipe() const { return recipe_; }
  const std::shared_ptr<const ModelFamily>& family() const { return family_; }
  /// The position of a term among the hypotheses; nothing if it has no df or was not asked for.
  std::optional<std::size_t> position(std::size_t term) const;
  std::size_t df(std::size_t term) const { return position(term) ? hypotheses_[*position(term)]->df() : 0; }
  std::unique_ptr<Workspace> new_workspace() const;

 private:
  std::shared_ptr<const ModelFamily> family_;
  FitRecipe recipe_;
  const Model& model_;
  std::vector<const Hypothesis*> hypotheses_;
  std::vector<std::size_t> terms_;
  std::unique_ptr<const PreparedEstimator> prepared_;
};

/// One thread's workspace. It checks all that the estimator returns, and supplies the statistic that it lacks.
/// The prepared model must leave a degree of freedom for error.
class EstimatorFit {
 public:
  explicit EstimatorFit(std::shared_ptr<const PreparedFit> prepared);

  /// Fits, and tests the recipe's terms. Returns whether the fit converged.
  bool fit(const TableSample& table);

  const PreparedFit& prepared() const { return *prepared_; }
  const ModelFamily& family() const { return *prepared_->family(); }
  const Sample& sample() const { return rows_.sample(); }
  const lacuna::Fit& result() const { return fit_; }
  /// β + σE[e], whose fitted values are expected responses.
  In expected() const { return expected_; }
  TestResult test(std::size_t term) const;

  bool is_least_squares() const { return is_least_squares_; }
  bool has_covariance() const { return covariance_ != nullptr; }
  /// Null if the estimator or this fit has none. Valid until the next fit.
  const Uncertainty* uncertainty() const;
  /// These are null or empty where the estimator lacks the capability.
  double error_sum_of_squares() const;
  double shape_criterion() const;
  double maximum_log_likelihood() const;
  std::vector<double> robust_weights() const;
  std::vector<std::pair<std::string, double>> own_figures() const;

  /// (y − Xβ)/σ for the model's rows.
  void standardized_residuals(std::vector<double>& z) const;
  /// The expected responses of the model's rows.
  std::vector<double> fitted_values() const;
  /// ℓ at the estimates.
  double log_likelihood() const;
  /// The a for which the estimate of σ maximizes ℓ + a·log σ.
  double sigma_power() const;

 private:
  void check_fit() const;
  /// The sum of the rows' terms. It leaves their z.
  double evaluate(math::CensoredLikelihood& likelihood, std::vector<double>& z) const;
  void test_by_distance();
  template <class Capability, class Call>
  double ask(const char* call_name, Call call) const;

  std::shared_ptr<const PreparedFit> prepared_;
  const loader::Plugin& plugin_;
  std::unique_ptr<Workspace> workspace_;
  lacuna::TermTests* own_test_ = nullptr;
  Covariance* covariance_ = nullptr;
  IntervalValues* intervals_ = nullptr;
  bool is_least_squares_ = false;
  RowSample rows_;
  std::vector<double> coefficients_, expected_;
  lacuna::Fit fit_;
  std::vector<TestResult> tests_;
  mutable std::optional<StructuredUncertainty> uncertainty_;
  mutable std::optional<bool> has_uncertainty_;
  std::vector<std::unique_ptr<Solver>> null_solvers_;
  std::vector<double> fitted_, unexplained_, null_beta_;
};

}  // namespace lacuna::engine
