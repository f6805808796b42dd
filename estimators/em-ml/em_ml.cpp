// Maximum likelihood. `adjusted` maximizes ℓ* = ℓ + r·log σ, which equals least squares under normal errors and
// stays bounded in squares with few error df. `plain` maximizes ℓ.
#include <algorithm>
#include <lacuna/math/f_test.hpp>
#include <lacuna/plugin.hpp>

#include "ascent.hpp"

namespace {

using namespace lacuna;
using em_ml::ModelFit;

constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

class MaximumLikelihood final : public Workspace,
                                public TermTests,
                                public Covariance,
                                public Likelihood,
                                public RobustWeights,
                                public IntervalValues {
 public:
  MaximumLikelihood(const Options& options, const Problem& problem)
      : problem_(problem),
        adjusted_(options.choice("scale") == "adjusted"),
        is_normal_(find_capability<StandardNormal>(problem.law()) != nullptr),
        ascent_(problem.law(), problem.model().rows(), options.integer("max-iterations")),
        full_(problem.model()) {
    for (const Hypothesis* hypothesis : problem.hypotheses()) nulls_.emplace_back(hypothesis->null_model());
  }

  void set_upper_bounds(In upper) override { upper_ = upper; }

  void fit(const Sample& sample, Fit& fit) override {
    is_censored_ = !sample.censoring.empty();
    error_df_ = static_cast<double>(sample.error_df);
    uncensored_ = error_df_ + static_cast<double>(full_.model.rank());
    ascent_.set_sample(sample, upper_);
    fit_from_least_squares(full_);
    publish(fit);
  }

  void test(Fit& fit, Span<TestResult> results) override {
    for (ModelFit& null : nulls_) {
      fit_from_least_squares(null);
      const bool did_better = null.status != FitStatus::refused && null.objective > full_.objective + 1e-8;
      if (!did_better) continue;
      ascent_.start_from(full_, null);
      ascent_.climb(full_, exponent());
      publish(fit);
      if (fit.status == FitStatus::refused) return;
    }
    for (std::size_t h = 0; h < results.size(); ++h) {
      if (full_.status != FitStatus::converged || nulls_[h].status != FitStatus::converged) continue;
      const auto k = static_cast<double>(problem_.hypotheses()[h]->df());
      const double deviance = std::max(0.0, 2 * (full_.objective - nulls_[h].objective));
      results[h].f = adjusted_ ? error_df_ / k * std::expm1(deviance / error_df_) : deviance / k;
      results[h].p = adjusted_ ? math::f_tail(results[h].f, k, error_df_) : math::chi_squared_tail(deviance, k);
      results[h].exact = adjusted_ && is_normal_ && !is_censored_;
    }
  }

  // The inverse information in (β, log σ), in partitioned form.
  bool covariance(CovarianceParts& parts) override {
    if (!ascent_.factor_information(full_)) return false;
    const double information = ascent_.scale_information(full_, exponent());
    if (!(information > 0)) return false;
    std::copy(ascent_.slopes().begin(), ascent_.slopes().end(), parts.weights.begin());
    std::transform(full_.k.begin(), full_.k.end(), parts.slope.begin(), std::negate<>());
    parts.scale = full_.sigma * full_.sigma;
    parts.sigma_variance = parts.scale / information;
    return true;
  }

  // Cox and Reid's ℓ − ½ log|information for β|. The information is X'WX/σ², and its σ turns ℓ into ℓ*.
  double shape_criterion() override {
    if (!adjusted_) return full_.objective;
    return ascent_.factor_information(full_) ? full_.objective - full_.solver->log_determinant() / 2 : kNaN;
  }

  double maximum_log_likelihood() override {
    if (!adjusted_) return full_.objective;
    ModelFit plain(full_.model);
    ascent_.start_from_least_squares(plain, error_df_);
    ascent_.climb(plain, uncensored_);
    return plain.status == FitStatus::converged ? plain.objective : kNaN;
  }

  void robust_weights(Out weights) override { ascent_.safe_weights(full_, weights); }

  const void* capability(Text id) const override {
    return offer<TermTests, Covariance, Likelihood, RobustWeights, IntervalValues>(this, id);
  }

 private:
  /// The power of σ in the objective. Null fits keep the full model's.
  double exponent() const { return adjusted_ ? error_df_ : uncensored_; }

  void fit_from_least_squares(ModelFit& fit) {
    ascent_.start_from_least_squares(fit, error_df_);
    ascent_.climb(fit, exponent());
  }

  void publish(Fit& fit) const {
    std::copy(full_.beta.begin(), full_.beta.end(), fit.coefficients.begin());
    fit.sigma = full_.sigma;
    fit.iterations = full_.iterations;
    fit.status = full_.status;
    if (full_.status != FitStatus::refused) return;
    fit.refuse(adjusted_ ? "sigma collapses to 0: so many values are tied, or fitted exactly, that the likelihood has "
                           "no maximum.\nUse a distribution with shorter tails, or the estimator mml or ls"
                         : "sigma collapses to 0: so many values are tied, or fitted exactly, that the plain "
                           "likelihood has no maximum.\nUse scale: adjusted, or a distribution with shorter tails");
  }

  const Problem& problem_;
  bool adjusted_, is_normal_;
  bool is_censored_ = false;
  In upper_;
  double uncensored_ = 0, error_df_ = 0;
  em_ml::Ascent ascent_;
  ModelFit full_;
  std::vector<ModelFit> nulls_;
};

using EmMl = SimpleEstimator<MaximumLikelihood, kUsesCensoredValues | kMaximizesLikelihood | kUsesIntervals>;

}  // namespace

LACUNA_PLUGIN(EmMl, "em-ml", LACUNA_VERSION, "Maximum likelihood by EM and Newton steps, censored values included",
              OptionSpec{.name = "scale",
                         .type = OptionType::choice,
                         .help = "adjusted allows for the fitted parameters, as least squares does; plain does not",
                         .fallback = "adjusted",
                         .choices = "adjusted|plain"},
              OptionSpec{.name = "max-iterations",
                         .type = OptionType::integer,
                         .help = "A fit that needs more steps is reported as not converged",
                         .fallback = "2000",
                         .minimum = 1,
                         .maximum = 1e6})
