// Censored values with several variances. A main plot that is wholly censored has no fixed estimate, so two stages
// cannot serve. This alternates between the penalized likelihood at fixed variances and a REML step on its
// linearization.
#include <cmath>
#include <lacuna/math/f_test.hpp>

#include "engine/fitting/censored/likelihood_ratios.hpp"
#include "engine/fitting/mixed/mixed_fit.hpp"

namespace lacuna::engine {
namespace {

class CensoredMixed final : public MixedEstimation {
 public:
  CensoredMixed(std::shared_ptr<const ModelFamily> models, FitRecipe what, DfMethod df)
      : MixedEstimation(std::move(models), std::move(what)),
        likelihood_(family(), family().full(), recipe().law),
        groups_(error_groups(family())) {
    attach(likelihood_.model(), df);
    error_factor_ = 1 / law().fisher_information();
  }

  Method method() const override { return Method::penalized_likelihood; }

  bool fit(const TableSample& sample) override {
    const bool has_converged = alternate(sample);
    if (fit_.status == FitStatus::refused) return false;
    std::vector<double> along_sigma(family().full().coefficients());
    model_->equations().take_fixed(likelihood_.along_sigma().values(), unit_, along_sigma);
    if (!finish(has_converged, std::move(along_sigma))) return false;
    if (!ratios_ || !ratios_->covers(sample)) ratios_.emplace(shared_family(), sample, recipe());
    const Variances fitted = variances(theta_);
    ratios_->start(sample, {likelihood_.value(), unit_, rank(), uncensored_ - rank(), fitted.random, fitted.errors});
    return true;
  }

  // Cox and Reid's profile, with the random effects integrated out as well.
  double shape_criterion(const TableSample& sample) override {
    return alternate(sample) ? likelihood_.value() + rank() * std::log(unit_) - log_determinant_ / 2 : kNull;
  }

  std::size_t error_df() override {
    const double censored = static_cast<double>(y_.size()) - uncensored_;
    return static_cast<std::size_t>(std::max(1.0, static_cast<double>(MixedEstimation::error_df()) - censored));
  }

  /// The likelihood-ratio F at fixed variances, with the scale and df that the working model gives Wald's.
  TermOutcome test(std::size_t term) override {
    const TermHypothesis& hypothesis = family().hypothesis(term, recipe().test_type);
    if (fit_.status != FitStatus::converged) return {{}, hypothesis.df()};
    double wald = 0;
    TermOutcome outcome = inference().test(hypothesis, wald);
    const double scale = wald > 0 ? outcome.f * static_cast<double>(outcome.df) / wald : 1;
    outcome.df_error = std::fmin(outcome.df > 0 ? outcome.df_error : least_df(), uncensored_ - rank());
    outcome.df = ratios_->df(term);
    outcome.f = scale * ratios_->test(term).f;
    outcome.p = math::f_tail(outcome.f, static_cast<double>(outcome.df), outcome.df_error);
    outcome.evidence = -std::log(outcome.p);
    return outcome;
  }

  void standardized_residuals(std::vector<double>& z) override {
    z.assign(likelihood_.residuals().begin(), likelihood_.residuals().end());
  }

  std::optional<Population> population(std::optional<std::size_t> null_term, bool /*with_means*/) override {
    std::optional<Population> result = MixedEstimation::population(
        null_term && family().hypothesis(*null_term, recipe().test_type).df() > 0 ? null_term : std::nullopt,
        !null_term);
    if (null_term && !ratios_->move_to_null(*null_term, *result)) return std::nullopt;
    // The null fit keeps the ratios of the variances, so the random terms have already had their share of its misfit.
    if (null_term && model_->random_terms() > 0) {
      for (double& mean : result->means) mean *= result->sigma / sigma();
      result->sigma = sigma();
    }
    return result;
  }

  LikelihoodRatios* bounded_levels() override {
    return fit_.status == FitStatus::converged && y_.size() < count_present(sample_) ? &*ratios_ : nullptr;
  }

 private:
  double rank() const { return static_cast<double>(family().full().rank()); }

  /// For a term that only its wholly censored levels give df to: those of the least well known variance.
  double least_df() {
    double least = HUGE_VAL;
    for (const Component& part : components())
      least = std::min(least, 2 * std::pow((part.variance + part.offset) / part.se, 2));
    return least;
  }

  Variances variances(const std::vector<double>& theta) const {
    const std::size_t random = model_->random_terms();
    return {{theta.begin(), theta.begin() + static_cast<std::ptrdiff_t>(random)},
            model_->errors().variances(In(theta).slice(random, theta.size() - random))};
  }

  bool start(const TableSample& sample) {
    begin(sample);
    uncensored_ = 0;
    for (std::size_t i = 0; i < y_.size(); ++i) {
      const std::uint32_t row = family().rows()[i];
      if (sample.states[row] == State::between) y_[i] = (y_[i] + sample.uppers[row]) / 2;
      uncensored_ += sample.states[row] == State::observed || sample.states[row] == State::between ? 1 : 0;
    }
    unit_ = least_squares_scale(y_);
    if (!(unit_ > 0)) return false;
    for (double& value : residuals_) value /= unit_;
    theta_ = model_->start(residuals_);
    for (double& variance : theta_) variance = std::max(variance, 1e-2);
    likelihood_.set_sample(sample, unit_, rank());
    likelihood_.set_variances(variances(theta_));
    return likelihood_.start();
  }

  /// Each group's share of the equation for σ: Σψ(z)z = Σ(1 − leverage), over its uncensored rows' df.
  void balance_groups(std::vector<double>& theta) {
    const std::size_t random = model_->random_terms();
    const std::size_t count = theta.size() - random;
    if (count == 1) return;
    std::vector<double> seen(count);
    std::vector<double> due(count);
    for (std::size_t j = 0; j < count; ++j) due[j] = reml_->traces()[random + j] * theta[random + j];
    for (std::size_t i = 0; i < groups_.size(); ++i) {
      const State state = likelihood_.states()[i];
      seen[groups_[i]] += likelihood_.slopes()[i].stretch + (state == State::observed ? 0 : 1);
    }
    // A censored row adds 1 to both sides, as in EM, which keeps them positive.
    for (std::size_t j = 0; j < count; ++j) theta[random + j] *= std::clamp(seen[j] / due[j], 0.1, 10.0);
    const std::vector<double> bounds = model_->lower_bounds(theta);
    for (std::size_t i = random; i < theta.size(); ++i) theta[i] = std::max(theta[i], bounds[i]);
  }

  bool alternate(const TableSample& sample) {
    constexpr int kMostRounds = 400;
    constexpr int kUndamped = 30;
    const char* collapse =
        "sigma collapses to 0 or the likelihood has no maximum: too few values are uncensored.\nUse a model with fewer "
        "terms";
    if (!start(sample)) return refuse(collapse);
    const std::size_t random = model_->random_terms();
    for (bool is_settled = false;; ++fit_.iterations) {
      if (!likelihood_.maximize()) return refuse(collapse);
      log_determinant_ = likelihood_.log_determinant();
      reml_->set_response(likelihood_.linearize());
      if (is_settled || fit_.iterations == kMostRounds) return reml_->move_to(theta_) ? is_settled : refuse(collapse);

      std::vector<double> next = theta_;
      for (std::size_t i = random; i < next.size(); ++i) next[i] *= likelihood_.sigma() * likelihood_.sigma();
      Reml::Search search = holding_errors();
      search.iterations = 1;
      search.is_cold = fit_.iterations == 0;
      if (!reml_->maximize(next, search) && !reml_->move_to(model_->theta())) return refuse(collapse);
      next = model_->theta();
      balance_groups(next);
      is_settled = true;
      for (std::size_t i = 0; i < next.size(); ++i) {
        is_settled =
            is_settled && std::abs(next[i] - theta_[i]) < 1e-6 * (next[i] + (i < random ? next.back() / 10 : 0));
        theta_[i] = fit_.iterations < kUndamped || next[i] <= kNoVariance ? next[i] : (theta_[i] + 2 * next[i]) / 3;
      }
      likelihood_.set_variances(variances(theta_));
      likelihood_.start_at(reml_->solution());
    }
  }

  PenalizedLikelihood likelihood_;
  std::vector<Level> groups_;
  std::optional<LikelihoodRatios> ratios_;
  std::vector<double> theta_;
  double uncensored_ = 0, log_determinant_ = 0;
};

}  // namespace

std::shared_ptr<Estimation> censored_mixed(std::shared_ptr<const ModelFamily> family, FitRecipe recipe, DfMethod df) {
  return std::make_shared<CensoredMixed>(std::move(family), std::move(recipe), df);
}

}  // namespace lacuna::engine
