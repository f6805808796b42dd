#pragma once

#include "engine/fitting/uncertainty.hpp"
#include "engine/model/censoring.hpp"
#include "engine/model/model_family.hpp"
#include "engine/spec/plugin_choice.hpp"

namespace lacuna::engine {

using LawPointer = std::shared_ptr<const loader::GuardedLaw>;

/// What to fit, whatever the rows.
struct FitRecipe {
  const EstimatorChoice* estimator = nullptr;
  LawPointer law;
  std::vector<std::size_t> terms;  ///< to test
  int test_type = 2;

  FitRecipe testing(std::vector<std::size_t> other_terms) const {
    return {estimator, law, std::move(other_terms), test_type};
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
class Fitter {
 public:
  explicit Fitter(std::shared_ptr<const PreparedFit> prepared);

  /// Fits, and tests the recipe's terms. Returns whether the fit converged.
  bool fit(const TableSample& table);

  const PreparedFit& prepared() const { return *prepared_; }
  const ModelFamily& family() const { return *prepared_->family(); }
  const Sample& sample() const { return sample_; }
  const Fit& result() const { return fit_; }
  /// β + σE[e], whose fitted values are expected responses.
  In expected() const { return expected_; }
  TestResult test(std::size_t term) const;

  bool has_covariance() const { return covariance_ != nullptr; }
  /// Null if the estimator or this fit has none. Valid until the next fit.
  Uncertainty* uncertainty();
  /// These are null or empty where the estimator lacks the capability.
  double error_sum_of_squares();
  double shape_criterion();
  double maximum_log_likelihood();
  std::vector<double> robust_weights();

  /// (y − Xβ)/σ for the model's rows.
  void standardized_residuals(std::vector<double>& z) const;

 private:
  void gather(const TableSample& table);
  void check_fit() const;
  void test_by_distance();
  template <class Capability, class Call>
  double ask(const char* call_name, Call call);

  std::shared_ptr<const PreparedFit> prepared_;
  const loader::Plugin& plugin_;
  std::unique_ptr<Workspace> workspace_;
  TermTests* own_test_ = nullptr;
  Covariance* covariance_ = nullptr;
  std::vector<double> values_, coefficients_, expected_;
  std::vector<Censoring> censoring_;
  Sample sample_;
  Fit fit_;
  std::vector<TestResult> tests_;
  std::optional<StructuredUncertainty> uncertainty_;
  std::vector<std::unique_ptr<Solver>> null_solvers_;
  std::vector<double> fitted_, unexplained_, null_beta_;
};

/// One thread's fitters, by the rows that they fit. Holes and censoring change the rows from sample to sample.
class FitterCache {
 public:
  explicit FitterCache(const Experiment& experiment) : experiment_(experiment) {}

  /// Offers work that another thread has already prepared.
  void share(const std::shared_ptr<const PreparedFit>& prepared);

  /// Null if the rows leave no degree of freedom for error.
  std::shared_ptr<Fitter> fitter(const FitRecipe& recipe, const TableSample& sample);

 private:
  struct Entry {
    std::shared_ptr<const ModelFamily> family;
    std::vector<std::shared_ptr<Fitter>> fitters;
  };

  Entry& entry_for_rows();

  const Experiment& experiment_;
  core::Rows rows_;
  std::map<core::Rows, Entry> entries_;
  std::size_t cached_rows_ = 0;
};

}  // namespace lacuna::engine
