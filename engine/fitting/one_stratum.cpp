#include "engine/fitting/one_stratum.hpp"

#include <cmath>

#include "engine/fitting/censored/likelihood_ratios.hpp"

namespace lacuna::engine {
namespace {

class OneStratum final : public Fit {
 public:
  OneStratum(const std::shared_ptr<const ModelFamily>& models, const FitRecipe& what)
      : Fit(models, what),
        own_(std::make_shared<PreparedFit>(
            models, what,
            what.null_term ? &models->hypothesis(*what.null_term, what.test_type).null_model() : nullptr)) {}

  FitMethod method() const override { return FitMethod::estimator; }
  const lacuna::Fit& result() const override { return own_.result(); }
  In expected() const override { return own_.expected(); }
  std::size_t error_df() const override { return own_.sample().error_df; }
  bool is_least_squares() const override { return own_.is_least_squares(); }
  double log_likelihood() const override { return own_.log_likelihood(); }
  double maximum_log_likelihood() const override { return own_.maximum_log_likelihood(); }
  double error_sum_of_squares() const override { return own_.error_sum_of_squares(); }

  TermOutcome test(std::size_t term) const override {
    const LikelihoodRatios* ratios = bounded_levels();
    TermOutcome outcome{ratios != nullptr ? ratios->test(term) : own_.test(term)};
    outcome.df = ratios != nullptr ? ratios->df(term) : own_.prepared().df(term);
    outcome.df_error = static_cast<double>(error_df());
    outcome.evidence = outcome.f;
    return outcome;
  }

  bool has_covariance() const override { return own_.has_covariance(); }
  const Uncertainty* uncertainty() const override { return own_.uncertainty(); }

  std::vector<Prediction> predict(const core::Rows& rows, const Uncertainty* uncertainty) const override {
    std::vector<Prediction> predictions(rows.size());
    for (std::size_t k = 0; k < rows.size(); ++k) {
      family().full().row_functional(rows[k], x_);
      if (!family().full().estimable(x_)) continue;
      predictions[k] = {x_(expected()), uncertainty != nullptr ? uncertainty->variance(x_) : kNull,
                        static_cast<double>(error_df()), sigma()};
    }
    return predictions;
  }

  void standardized_residuals(std::vector<double>& z) const override { own_.standardized_residuals(z); }
  std::vector<double> fitted_values() const override { return own_.fitted_values(); }
  std::vector<double> leverages() const override { return engine::leverages(family()); }

  std::optional<Population> population(std::optional<std::size_t> null_term, bool with_means) const override {
    Population result;
    result.law = recipe().law;
    result.sigma = sigma();
    if (!with_means) return result;
    if (!null_term) {
      result.means = row_means(family().full(), own_.result().coefficients, sigma(), sample_);
      return result;
    }
    if (const LikelihoodRatios* ratios = bounded_levels())
      return ratios->move_to_null(*null_term, result) ? std::optional(result) : std::nullopt;
    const TermHypothesis& hypothesis = family().hypothesis(*null_term, recipe().test_type);
    EstimatorFit null(std::make_shared<PreparedFit>(shared_family(), recipe().testing({}), &hypothesis.null_model()));
    if (!null.fit(sample_)) return std::nullopt;
    result.sigma = null.result().sigma;
    result.means = row_means(hypothesis.null_coding(), null.result().coefficients, result.sigma, sample_);
    return result;
  }

  const EstimatorFit* estimator_fit() const override { return &own_; }

  const LikelihoodRatios* bounded_levels() const override {
    if (!judges_bounds_) judges_bounds_ = start_ratios();
    return *judges_bounds_ ? &*ratios_ : nullptr;
  }

 private:
  void estimate(const TableSample& sample) override {
    sample_ = sample;
    judges_bounds_.reset();
    own_.fit(sample);
  }

  double shape_criterion(const TableSample& sample) override {
    estimate(sample);
    return has_converged() ? own_.shape_criterion() : kNull;
  }

  bool start_ratios() const {
    const loader::LoadedEstimator& estimator = *recipe().estimator;
    if (!estimator.uses_censored() || !estimator.maximizes_likelihood() || !has_converged()) return false;
    if (family().rows().size() == sample_.states.size() || family().rows().size() == count_present(sample_))
      return false;
    // The fit's own equation for σ shows whether it maximized ℓ or ℓ + r·log σ.
    const double power = own_.sigma_power();
    const auto rank = static_cast<double>(family().full().rank());
    const bool is_adjusted = power > rank / 2;
    if (std::abs(power - (is_adjusted ? rank : 0)) > 0.01 * rank) return false;
    if (!ratios_ || !ratios_->covers(sample_)) ratios_.emplace(shared_family(), sample_, recipe());
    ratios_->start(sample_, {own_.log_likelihood(),
                             sigma(),
                             is_adjusted ? rank : 0,
                             static_cast<double>(error_df()),
                             {{}, {1 / law().fisher_information()}}});
    return true;
  }

  EstimatorFit own_;
  TableSample sample_;
  mutable std::optional<bool> judges_bounds_;
  mutable std::optional<LikelihoodRatios> ratios_;
  mutable core::Functional x_;
};

}  // namespace

std::shared_ptr<Fit> one_stratum(const std::shared_ptr<const ModelFamily>& family, const FitRecipe& recipe) {
  return std::make_shared<OneStratum>(family, recipe);
}

}  // namespace lacuna::engine
