#include "engine/fitting/one_stratum.hpp"

#include <cmath>

#include "engine/fitting/censored/likelihood_ratios.hpp"

namespace lacuna::engine {
namespace {

class OneStratum final : public Estimation {
 public:
  OneStratum(const std::shared_ptr<const ModelFamily>& models, const FitRecipe& what)
      : Estimation(models, what),
        fitter_(std::make_shared<PreparedFit>(
            models, what,
            what.null_term ? &models->hypothesis(*what.null_term, what.test_type).null_model() : nullptr)) {}

  bool fit(const TableSample& sample) override {
    sample_ = sample;
    judges_bounds_.reset();
    return fitter_.fit(sample);
  }
  double shape_criterion(const TableSample& sample) override { return fit(sample) ? fitter_.shape_criterion() : kNull; }

  const Fit& result() const override { return fitter_.result(); }
  In expected() const override { return fitter_.expected(); }
  std::size_t error_df() override { return fitter_.sample().error_df; }
  bool is_least_squares() override { return fitter_.is_least_squares(); }

  TermOutcome test(std::size_t term) override {
    LikelihoodRatios* ratios = bounded_levels();
    TermOutcome outcome{ratios != nullptr ? ratios->test(term) : fitter_.test(term)};
    outcome.df = ratios != nullptr ? ratios->df(term) : fitter_.prepared().df(term);
    outcome.df_error = static_cast<double>(error_df());
    outcome.evidence = outcome.f;
    return outcome;
  }

  bool has_covariance() const override { return fitter_.has_covariance(); }
  Uncertainty* uncertainty() override { return fitter_.uncertainty(); }

  std::vector<Prediction> predict(const core::Rows& rows, Uncertainty* uncertainty) override {
    std::vector<Prediction> predictions(rows.size());
    for (std::size_t k = 0; k < rows.size(); ++k) {
      family().full().row_functional(rows[k], x_);
      if (!family().full().estimable(x_)) continue;
      predictions[k] = {x_(expected()), uncertainty != nullptr ? uncertainty->variance(x_) : kNull,
                        static_cast<double>(error_df()), sigma()};
    }
    return predictions;
  }

  void standardized_residuals(std::vector<double>& z) override { fitter_.standardized_residuals(z); }
  std::vector<double> fitted_values() override { return fitter_.fitted_values(); }
  std::vector<double> leverages() override { return engine::leverages(family()); }

  std::optional<Population> population(std::optional<std::size_t> null_term, bool with_means) override {
    Population result;
    result.law = recipe().law;
    result.sigma = sigma();
    if (!with_means) return result;
    if (!null_term) {
      result.means = row_means(family().full(), fitter_.result().coefficients, sigma(), sample_);
      return result;
    }
    if (LikelihoodRatios* ratios = bounded_levels())
      return ratios->move_to_null(*null_term, result) ? std::optional(result) : std::nullopt;
    const TermHypothesis& hypothesis = family().hypothesis(*null_term, recipe().test_type);
    Fitter null(std::make_shared<PreparedFit>(shared_family(), recipe().testing({}), &hypothesis.null_model()));
    if (!null.fit(sample_)) return std::nullopt;
    result.sigma = null.result().sigma;
    result.means = row_means(hypothesis.null_coding(), null.result().coefficients, result.sigma, sample_);
    return result;
  }

  Fitter* estimator_fit() override { return &fitter_; }

  LikelihoodRatios* bounded_levels() override {
    if (!judges_bounds_) judges_bounds_ = start_ratios();
    return *judges_bounds_ ? &*ratios_ : nullptr;
  }

 private:
  bool start_ratios() {
    const loader::LoadedEstimator& estimator = *recipe().estimator;
    if (!estimator.uses_censored() || !estimator.maximizes_likelihood() || result().status != FitStatus::converged)
      return false;
    if (family().rows().size() == sample_.states.size() || family().rows().size() == count_present(sample_))
      return false;
    // The fit's own equation for σ shows whether it maximized ℓ or ℓ + r·log σ.
    const double power = fitter_.sigma_power();
    const auto rank = static_cast<double>(family().full().rank());
    const bool is_adjusted = power > rank / 2;
    if (std::abs(power - (is_adjusted ? rank : 0)) > 0.01 * rank) return false;
    if (!ratios_ || !ratios_->covers(sample_)) ratios_.emplace(shared_family(), sample_, recipe());
    ratios_->start(sample_, {fitter_.log_likelihood(),
                             sigma(),
                             is_adjusted ? rank : 0,
                             static_cast<double>(error_df()),
                             {},
                             {1 / law().fisher_information()}});
    return true;
  }

  Fitter fitter_;
  TableSample sample_;
  std::optional<bool> judges_bounds_;
  std::optional<LikelihoodRatios> ratios_;
  core::Functional x_;
};

}  // namespace

std::shared_ptr<Estimation> one_stratum(const std::shared_ptr<const ModelFamily>& family, const FitRecipe& recipe) {
  return std::make_shared<OneStratum>(family, recipe);
}

}  // namespace lacuna::engine
