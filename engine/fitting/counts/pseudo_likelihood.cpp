// Counts and proportions: the working model is fitted by REML, and made anew at its fitted values, until it settles.
// σ² is the dispersion φ, and the coefficients are on the link's scale.
#include <lacuna/math/f_test.hpp>
#include <lacuna/math/vector.hpp>

#include "engine/fitting/counts/deviance_ratios.hpp"
#include "engine/fitting/mixed/mixed_fit.hpp"

namespace lacuna::engine {
namespace {

/// φ(X'WX)⁻¹, on the residual df.
class PlainUncertainty final : public Uncertainty {
 public:
  PlainUncertainty(const MixedEquations& equations, double unit, std::size_t df) : equations_(equations), unit_(unit) {
    error_df = static_cast<double>(df);
  }

  double covariance(const core::Functional& a, const core::Functional& b) const override {
    return unit_ * unit_ * inverse_form(equations_.factor(), model().in_columns(a), model().in_columns(b));
  }
  std::vector<double> times(const core::Functional& c) const override {
    return model().fixed_part(solve_for(equations_.factor(), model().in_columns(c)), unit_ * unit_);
  }

 private:
  const MixedModel& model() const { return equations_.model(); }

  const MixedEquations& equations_;
  double unit_;
};

class PseudoLikelihood final : public MixedFit {
 public:
  PseudoLikelihood(std::shared_ptr<const ModelFamily> models, FitRecipe what, DfMethod df)
      : MixedFit(std::move(models), std::move(what)), working_(family()) {
    prepare(df, true);
  }

  FitMethod method() const override { return FitMethod::pseudo_likelihood; }
  Dispersion dispersion() const override {
    return {sigma() * sigma(), working_.inverse_shape, held_ > 0, held_ > 0 && std::isnan(known_dispersion()),
            is_binary()};
  }

  /// A level of zeros tells nothing of φ, so its rows count only where φ is not estimated.
  std::size_t error_df() const override {
    if (held_ == 0 || !has_ratios_ || !experiment().has_one_variance()) return MixedFit::error_df();
    return ratios_->family().rows().size() - ratios_->family().full().rank();
  }

  VarianceEstimates variances(bool in_full) const override {
    if (experiment().has_one_variance()) return {};
    VarianceEstimates estimates = MixedFit::variances(in_full);
    if (held_ == 0) return estimates;
    // The fit without a term would estimate φ, so its likelihood does not compare with this one's.
    for (VarianceEstimates::Component& component : estimates.components) component.deviance = kNull;
    std::erase_if(estimates.components, [](const auto& component) { return component.name == "residual"; });
    return estimates;
  }

  TermOutcome test(std::size_t term) const override {
    if (!has_converged() || !has_ratios_) return MixedFit::test(term);
    const std::optional<double> with_zeros = f_with_zeros(term);
    if (!experiment().has_one_variance())
      return with_zeros ? test_by_ratio(term, ratios_->df(term), *with_zeros, HUGE_VAL) : MixedFit::test(term);
    const DevianceRatios& ratios = with_zeros || !kept_ratios_ ? *ratios_ : *kept_ratios_;
    TermOutcome outcome{{with_zeros ? *with_zeros : ratios.f(term)}, ratios.df(term), static_cast<double>(error_df())};
    outcome.p = math::f_tail(outcome.f, static_cast<double>(outcome.df), outcome.df_error);
    outcome.evidence = -std::log(outcome.p);
    return outcome;
  }

  const Uncertainty* uncertainty() const override { return plain_ ? &*plain_ : MixedFit::uncertainty(); }

  /// A count has no error on the link's scale, so this is of the expected value alone.
  std::vector<Prediction> predict(const core::Rows& rows, const Uncertainty* uncertainty) const override {
    std::vector<Prediction> predictions(rows.size());
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const core::Functional w = model().row_functional(rows[k]);
      if (!w.defined) continue;
      predictions[k].estimate = unit_ * w(reml_->solution().coefficients);
      if (uncertainty == nullptr) continue;
      predictions[k] = {predictions[k].estimate, unit_ * unit_ * inverse_form(reml_->equations().factor(), w, w),
                        static_cast<double>(std::max<std::size_t>(error_df(), 1)), 0};
    }
    return predictions;
  }

  std::vector<double> residuals(const TableSample& /*sample*/) const override {
    std::vector<double> result(y_.size());
    for (std::size_t i = 0; i < result.size(); ++i)
      result[i] = std::copysign(std::sqrt(working_.deviance(i)), y_[i] - working_.expectation(i).mean);
    return result;
  }

  void standardized_residuals(std::vector<double>& z) const override {
    z = residuals(sample_);
    for (std::size_t i = 0; i < z.size(); ++i)
      z[i] /= unit_ * std::sqrt(variance().error_variance(family().rows()[i]) / error_factor_);
  }

  std::optional<Population> population(std::optional<std::size_t> null_term, bool /*with_means*/) const override {
    if (variance_model().has_correlated_errors()) return std::nullopt;  // the model gives only their moments
    const bool has_null = null_term && family().hypothesis(*null_term, recipe().test_type).df() > 0;
    std::optional<Population> result = MixedFit::population(has_null ? null_term : std::nullopt, !null_term);
    if (!result) return result;
    result->family = experiment().family.get();
    result->inverse_shape = working_.inverse_shape;
    if (null_term) {
      if (!has_ratios_ && !start_ratios()) return std::nullopt;
      result->means = ratios_->null_predictors(*null_term, family().rows());
      for (double& mean : result->means) mean /= sigma();
      return result->means.empty() ? std::nullopt : result;
    }
    constexpr double kNever = 100;
    for (std::uint32_t row = 0; row < result->means.size(); ++row) {
      if (!std::ranges::binary_search(family().rows(), row))
        result->means[row] = (sample_.values[row] > 0 ? kNever : -kNever) / sigma();
    }
    return result;
  }

  const InfiniteEstimates* bounded_levels() const override {
    return has_ratios_ && y_.size() < count_present(sample_) ? &*ratios_ : nullptr;
  }

 private:
  const loader::GuardedFamily& response_family() const { return *experiment().family; }
  std::size_t residual_df() const { return y_.size() - family().full().rank(); }
  std::size_t scale_parameter() const { return variance_model().random_parameters(); }
  double current_dispersion() const { return unit_ * unit_ * variance().pooled_residual_variance() / error_factor_; }
  double shape_criterion(const TableSample& /*sample*/) override { return kNull; }

  bool is_binary() const {
    return response_family().has_totals() && response_family().is_discrete() &&
           std::ranges::all_of(family().rows(), [&](auto row) { return sample_.sizes[row] == 1; });
  }

  /// The spec's φ, or 1 for values of 0 or 1, which cannot vary otherwise. NaN if it is to be estimated.
  double known_dispersion() const {
    return std::isnan(response_family().dispersion()) && is_binary() ? 1 : response_family().dispersion();
  }

  void estimate(const TableSample& sample) override {
    begin(sample);
    has_ratios_ = false;
    plain_.reset();
    const bool is_settled = settle(start(sample));
    if (fit_.status == FitStatus::refused) return;
    finish(is_settled);
    // Wald's test, which serves with several variances, cannot see a level that was left out.
    if (has_converged() && !variance_model().has_correlated_errors() &&
        (experiment().has_one_variance() || y_.size() < count_present(sample)))
      has_ratios_ = start_ratios();
    if (experiment().has_one_variance()) plain_.emplace(reml_->equations(), unit_, error_df());
  }

  /// Nothing unless the levels that were left out bear on the term. A hypothesis about the margins of an interaction
  /// could be met by moving its infinite estimates alone, so there the models without the interaction are compared.
  std::optional<double> f_with_zeros(std::size_t term) const {
    if (y_.size() == count_present(sample_)) return std::nullopt;
    if (const std::optional<double> f = ratios_->marginal_f_if_felt(term, family().rows())) return f;
    const std::size_t kept_df = family().hypothesis(term, recipe().test_type).df();
    if (ratios_->df(term) <= kept_df) return std::nullopt;
    return kept_df == 0 ? ratios_->f(term) : ratios_->f_if_felt(term, family().rows());
  }

  bool start_ratios() const {
    if (!ratios_ || !ratios_->covers(sample_)) ratios_.emplace(shared_family(), sample_, recipe().test_type);
    const WorkingScale scale{reml_->theta(), unit_, error_factor_, working_.inverse_shape};
    const double least = penalized_deviance(working_, reml_->equations(), reml_->solution().coefficients, scale);
    if (experiment().has_one_variance() && y_.size() < count_present(sample_)) {
      kept_states_.assign(sample_.states.size(), State::missing);
      for (const std::uint32_t row : family().rows()) kept_states_[row] = State::observed;
      const TableSample kept{sample_.values, kept_states_, 0, {}, sample_.sizes};
      if (!kept_ratios_) kept_ratios_.emplace(shared_family(), kept, recipe().test_type);
      kept_ratios_->start(kept, scale, least);
    } else {
      kept_ratios_.reset();
    }
    return ratios_->start(sample_, scale, least);
  }

  /// Scales the response and the weights to about 1, as the search for θ expects, and returns a first θ.
  std::vector<double> start(const TableSample& sample) {
    const double inverse_shape = response_family().inverse_shape();
    working_.start(sample, std::isnan(inverse_shape) ? 0 : inverse_shape);
    working_.linearize(1, 1);
    error_factor_ = static_cast<double>(y_.size()) / math::sum(working_.weights);
    unit_ = least_squares_scale(working_.response);
    if (!(unit_ > 1e-8)) {
      unit_ = std::sqrt(error_factor_);
      std::fill(residuals_.begin(), residuals_.end(), 1);
    }
    return experiment().has_one_variance() ? std::vector{1.0} : starting_theta();
  }

  /// Fits the working model at η. Returns whether REML converged, or nothing if the equations are singular.
  std::optional<bool> fit_working(std::vector<double>& theta) {
    working_.linearize(unit_, error_factor_);
    reml_->set_response(working_.response, working_.weights);
    if (held_ > 0) theta[scale_parameter()] = held_ * error_factor_ / (unit_ * unit_);
    if (experiment().has_one_variance()) return reml_->move_to(theta) ? std::optional(true) : std::nullopt;
    RemlSearch search = search_ = {.first_held = scale_parameter(), .held = held_ > 0 ? 1U : 0U};
    search.tolerance = 1e-12;
    search.iterations = 30;
    search.is_cold = fit_.iterations == 1;
    const bool has_converged = maximize(*reml_, theta, search).has_converged;
    theta = reml_->theta();
    return has_converged || reml_->move_to(theta) ? std::optional(has_converged) : std::nullopt;
  }

  /// With one variance, φ is Pearson's, and needs no search.
  double update_dispersion(std::vector<double>& theta) const {
    if (!experiment().has_one_variance() || held_ > 0) return current_dispersion();
    const double ratio = math::dot(reml_->response(), reml_->solution().projected) / static_cast<double>(residual_df());
    theta[0] *= ratio;
    return ratio * current_dispersion();
  }

  /// Moves η to the fitted values, or part of the way, and returns the largest gap that there was.
  double update_predictor() {
    constexpr double kLongestStep = 4;
    constexpr int kUndamped = 25;
    double change = 0;
    for (std::size_t i = 0; i < y_.size(); ++i) {
      const double step = unit_ * (working_.response[i] - reml_->solution().residuals(i)) - working_.eta[i];
      change = std::max(change, std::abs(step));
      working_.eta[i] += std::clamp(step, -kLongestStep, kLongestStep) / (fit_.iterations > kUndamped ? 2 : 1);
    }
    return change;
  }

  bool settle(std::vector<double> theta) {
    constexpr int kMostRounds = 200;
    constexpr double kLeastDispersion = 1e-12;
    const Axis* time = experiment().time();
    const bool can_hold = !experiment().errors.by && (time == nullptr || !time->has_own_variances());
    const double known = known_dispersion();
    if (!can_hold && !std::isnan(response_family().dispersion()))
      return refuse(
          "this covariance estimates several dispersions, and the spec fixes one.\nRemove dispersion, or use "
          "covariance: ar1");
    const bool seeks_shape = std::isnan(response_family().inverse_shape());
    const double tolerance = experiment().has_one_variance() ? 1e-8 : 1e-6;
    bool has_no_dispersion = residual_df() == 0;
    bool may_try_again = !has_no_dispersion;  // φ can touch its bound on the way to an estimate
    while (fit_.iterations++ < kMostRounds) {
      held_ = can_hold && known > 0 ? known : has_no_dispersion ? 1 : 0;
      const double before = working_.inverse_shape;
      const std::optional<bool> has_converged = fit_working(theta);
      if (!has_converged) return refuse("its equations are singular.\nUse a model with fewer terms or variances");
      const double dispersion = update_dispersion(theta);
      if (held_ == 0 && can_hold && (!(dispersion > kLeastDispersion) || variance().is_field_residual())) {
        has_no_dispersion = true;
        continue;
      }
      double change = update_predictor();
      if (seeks_shape && residual_df() > 0)
        working_.inverse_shape = working_.inverse_shape_for(shape_ratio(dispersion));
      change = std::max(change, std::abs(working_.inverse_shape - before) / (before + 1e-3));
      if (change < tolerance) {
        if (!has_no_dispersion || !std::exchange(may_try_again, false)) return reml_->move_to(theta) && *has_converged;
        has_no_dispersion = false;
      } else if (fit_.iterations >= kMostRounds / 2 && working_.has_floored_weights) {
        return refuse(
            "some of its means run off to 0 or to their total, as when a covariate or several terms together separate "
            "the zeros from the other values.\nUse a model with fewer terms, or merge some levels");
      }
    }
    return false;
  }

  /// What Pearson's χ² must be multiplied by, for the errors to have their variance.
  double shape_ratio(double dispersion) const {
    if (held_ == 0) return 1 / dispersion;
    return reml_->gradient().traces[scale_parameter()] / reml_->gradient().forms[scale_parameter()];
  }

  WorkingModel working_;
  double held_ = 0;  ///< φ, if it is not estimated
  bool has_ratios_ = false;
  mutable std::optional<DevianceRatios> ratios_, kept_ratios_;  ///< over all rows, and without any levels of zeros
  mutable std::vector<State> kept_states_;
  std::optional<PlainUncertainty> plain_;
};

}  // namespace

std::shared_ptr<Fit> pseudo_likelihood(std::shared_ptr<const ModelFamily> family, FitRecipe recipe, DfMethod df) {
  return std::make_shared<PseudoLikelihood>(std::move(family), std::move(recipe), df);
}

}  // namespace lacuna::engine
