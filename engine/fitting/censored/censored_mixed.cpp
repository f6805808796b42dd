// Censored values with several variances. A main plot that is wholly censored has no fixed estimate, so two stages
// cannot serve. This alternates between the penalized likelihood at fixed variances and a REML step on its
// linearization.
#include <cmath>

#include "engine/fitting/censored/likelihood_ratios.hpp"
#include "engine/fitting/mixed/mixed_fit.hpp"

namespace lacuna::engine {
namespace {

class CensoredMixed final : public MixedFit {
 public:
  CensoredMixed(std::shared_ptr<const ModelFamily> models, FitRecipe what, DfMethod df)
      : MixedFit(std::move(models), std::move(what)), groups_(error_groups(family())) {
    prepare(df, true);
    likelihood_.emplace(model(), recipe().law);
    error_factor_ = 1 / law().fisher_information();
  }

  FitMethod method() const override { return FitMethod::penalized_likelihood; }

  std::size_t error_df() const override {
    const double censored = static_cast<double>(y_.size()) - uncensored();
    return static_cast<std::size_t>(std::max(1.0, static_cast<double>(MixedFit::error_df()) - censored));
  }

  TermOutcome test(std::size_t term) const override {
    if (!has_converged()) return MixedFit::test(term);
    return test_by_ratio(term, ratios_->df(term), ratios_->test(term).f, uncensored() - rank());
  }

  void standardized_residuals(std::vector<double>& z) const override {
    z.assign(likelihood_->residuals().begin(), likelihood_->residuals().end());
  }

  std::optional<Population> population(std::optional<std::size_t> null_term, bool /*with_means*/) const override {
    std::optional<Population> result = MixedFit::population(
        null_term && family().hypothesis(*null_term, recipe().test_type).df() > 0 ? null_term : std::nullopt,
        !null_term);
    if (null_term && !ratios_->move_to_null(*null_term, *result)) return std::nullopt;
    // The null fit keeps the ratios of the variances, so the random terms have already had their share of its misfit.
    if (null_term && !experiment().random.empty()) {
      for (double& mean : result->means) mean *= result->sigma / sigma();
      result->sigma = sigma();
    }
    return result;
  }

  const LikelihoodRatios* bounded_levels() const override {
    return has_converged() && y_.size() < count_present(sample_) ? &*ratios_ : nullptr;
  }

 private:
  double rank() const { return static_cast<double>(family().full().rank()); }
  double uncensored() const { return static_cast<double>(likelihood_->rows().sample().uncensored); }

  void estimate(const TableSample& sample) override {
    const bool is_settled = alternate(sample);
    if (fit_.status == FitStatus::refused) return;
    finish(is_settled, model().fixed_part(likelihood_->along_sigma(), unit_));
    if (!has_converged()) return;
    if (!ratios_ || !ratios_->covers(sample)) ratios_.emplace(shared_family(), sample, recipe());
    ratios_->start(sample, {likelihood_->value(), unit_, rank(), uncensored() - rank(), by_group(theta_)});
  }

  // Cox and Reid's (1987) profile, with the random effects integrated out as well.
  double shape_criterion(const TableSample& sample) override {
    return alternate(sample) ? likelihood_->value() + rank() * std::log(unit_) - likelihood_->log_determinant() / 2
                             : kNull;
  }

  Variances by_group(const std::vector<double>& theta) const {
    Variances result{theta, std::vector(experiment().errors.groups(), kNull)};
    result.random.resize(variance_model().random_parameters());
    for (const VariancePart& part : variance_model().error_parts())
      result.errors[part.group] = theta[part.first_parameter];
    return result;
  }

  bool start(const TableSample& sample) {
    begin(sample);
    unit_ = least_squares_scale(likelihood_->set_sample(sample));
    if (!(unit_ > 0)) return false;
    theta_ = starting_theta();
    for (std::size_t i = 0; i < theta_.size(); ++i) {
      if (variance_model().parameter(i).is_variance) theta_[i] = std::max(theta_[i], 1e-2);
    }
    likelihood_->set_scale(unit_, rank());
    likelihood_->set_variances(by_group(theta_));
    return likelihood_->start();
  }

  /// Each group's share of the equation for σ: Σψ(z)z = Σ(1 − leverage), over its uncensored rows' df.
  void balance_groups(std::vector<double>& theta) {
    const std::size_t random = variance_model().random_parameters();
    const std::size_t count = theta.size() - random;
    if (count == 1) return;
    std::vector<double> seen(count);
    std::vector<double> due(count);
    for (std::size_t j = 0; j < count; ++j) due[j] = reml_->gradient().traces[random + j] * theta[random + j];
    for (std::size_t i = 0; i < groups_.size(); ++i) {
      seen[groups_[i]] += likelihood_->slopes()[i].stretch + (likelihood_->rows().is_exact(i) ? 0 : 1);
    }
    // A censored row adds 1 to both sides, as in EM, which keeps them positive.
    for (std::size_t j = 0; j < count; ++j) theta[random + j] *= std::clamp(seen[j] / due[j], 0.1, 10.0);
    const std::vector<double> bounds = variance_model().bounds(theta).lower;
    for (std::size_t i = random; i < theta.size(); ++i) theta[i] = std::max(theta[i], bounds[i]);
  }

  bool alternate(const TableSample& sample) {
    constexpr int kMostRounds = 400;
    constexpr int kUndamped = 30;
    const char* collapse =
        "sigma collapses to 0 or the likelihood has no maximum: too few values are uncensored.\nUse a model with fewer "
        "terms";
    if (!start(sample)) return refuse(collapse);
    const std::size_t random = variance_model().random_parameters();
    for (bool is_settled = false;; ++fit_.iterations) {
      if (!likelihood_->maximize()) return refuse(collapse);
      likelihood_->linearize(working_, weights_);
      reml_->set_response(working_, weights_);
      if (is_settled || fit_.iterations == kMostRounds) return reml_->move_to(theta_) ? is_settled : refuse(collapse);

      std::vector<double> next = theta_;
      for (std::size_t i = random; i < next.size(); ++i) next[i] *= likelihood_->sigma() * likelihood_->sigma();
      RemlSearch search = holding_errors();
      search.iterations = 1;
      search.is_cold = fit_.iterations == 0;
      if (!maximize(*reml_, next, search).has_converged && !reml_->move_to(reml_->theta())) return refuse(collapse);
      next = reml_->theta();
      balance_groups(next);
      is_settled = true;
      for (std::size_t i = 0; i < next.size(); ++i) {
        is_settled = is_settled &&
                     std::abs(next[i] - theta_[i]) < 1e-6 * (std::abs(next[i]) + (i < random ? next.back() / 10 : 0));
        theta_[i] =
            fit_.iterations < kUndamped || std::abs(next[i]) <= kNoVariance ? next[i] : (theta_[i] + 2 * next[i]) / 3;
      }
      likelihood_->set_variances(by_group(theta_));
      likelihood_->start_at(reml_->solution().coefficients);
    }
  }

  std::optional<PenalizedLikelihood> likelihood_;
  std::vector<Level> groups_;
  std::optional<LikelihoodRatios> ratios_;
  std::vector<double> theta_, working_, weights_;
};

}  // namespace

std::shared_ptr<Fit> censored_mixed(std::shared_ptr<const ModelFamily> family, FitRecipe recipe, DfMethod df) {
  return std::make_shared<CensoredMixed>(std::move(family), std::move(recipe), df);
}

}  // namespace lacuna::engine
