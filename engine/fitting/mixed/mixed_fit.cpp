#include "engine/fitting/mixed/mixed_fit.hpp"

#include <cmath>
#include <lacuna/math/vector.hpp>

#include "engine/support/text.hpp"

namespace lacuna::engine {

MixedEstimation::MixedEstimation(std::shared_ptr<const ModelFamily> models, FitRecipe what)
    : Estimation(std::move(models), std::move(what)),
      y_(family().rows().size()),
      residuals_(y_.size()),
      coefficients_(family().full().coefficients()),
      expected_(coefficients_.size()),
      solver_(family().full().new_solver()) {}

void MixedEstimation::attach(VarianceModel& model, DfMethod df) {
  model_ = &model;
  inference_.emplace(model, reml_.emplace(model), df);
}

void MixedEstimation::begin(const TableSample& sample) {
  sample_ = sample;
  fit_ = {};
  fit_.coefficients = coefficients_;
  for (std::size_t i = 0; i < y_.size(); ++i) y_[i] = sample.values[family().rows()[i]];
}

bool MixedEstimation::refuse(std::string why) {
  reason_ = std::move(why);
  fit_.refuse(reason_);
  return false;
}

double MixedEstimation::least_squares_scale(In y) {
  solver_->least_squares(y, expected_, residuals_);
  return std::sqrt(math::dot(residuals_, residuals_) / static_cast<double>(y.size()));
}

Reml::Search MixedEstimation::holding_errors() const {
  return {.first_held = model_->random_terms(), .held = model_->parameters() - model_->random_terms()};
}

bool MixedEstimation::fit_working_model(In y, In errors) {
  unit_ = least_squares_scale(y);
  if (!(unit_ > 0)) return refuse("the model fits every value exactly, so there is no error to estimate");
  scaled_.assign(y.begin(), y.end());
  for (double& value : scaled_) value /= unit_;
  for (double& value : residuals_) value /= unit_;
  reml_->set_response(scaled_);
  std::vector<double> theta = model_->start(residuals_);
  for (std::size_t j = 0; j < errors.size(); ++j) theta[model_->random_terms() + j] = errors[j] / (unit_ * unit_);
  if (!model_->set(theta)) return refuse("some variance group or time has no variation to estimate its variance from");
  const bool has_converged = reml_->maximize(theta, errors.empty() ? Reml::Search() : holding_errors());
  fit_.iterations += reml_->iterations();
  return finish(has_converged);
}

double MixedEstimation::pooled_variance(In theta) const {
  const std::vector<double> variances =
      model_->errors().variances(theta.slice(model_->random_terms(), theta.size() - model_->random_terms()));
  if (variances.size() == 1) return variances[0];
  const Grouping& groups = experiment().repeated ? experiment().repeated->time : *experiment().variance_groups;
  double total = 0;
  for (const std::uint32_t row : family().rows()) total += variances[groups.codes[row]];
  return total / static_cast<double>(y_.size());
}

bool MixedEstimation::finish(bool has_converged, std::vector<double> along_sigma) {
  model_->equations().take_fixed(reml_->solution().values(), unit_, expected_);
  if (std::isnan(fit_.sigma)) fit_.sigma = unit_ * std::sqrt(pooled_variance(model_->theta()) / error_factor_);
  coefficients_ = expected_;
  family().full().add_constant(-fit_.sigma * law().moments().mean, coefficients_);
  if (!has_converged) fit_.status = FitStatus::not_converged;
  along_sigma_ = std::move(along_sigma);
  // Draws that only check residuals need no information, once one fit has shown that there is some.
  has_inference_ = !is_identified_ || !recipe().terms.empty();
  if (has_inference_) is_identified_ = inference_->update(unit_, along_sigma_);
  if (is_identified_ || !has_converged) return has_converged;
  std::vector<std::string> names;
  for (const RandomTerm& term : experiment().random) names.push_back(term.name);
  if (experiment().variance_groups) names.push_back("the levels of " + experiment().variance_groups->name);
  names.push_back(experiment().repeated ? "the times of " + experiment().repeated->time.name : "the residual");
  return refuse("these data cannot tell apart the variances of " + list_some(names) +
                (experiment().repeated ? ".\nUse covariance: ar1, or leave out any random term for the subjects"
                                       : ".\nLeave one of them out"));
}

SmallSample& MixedEstimation::inference() {
  if (!std::exchange(has_inference_, true)) inference_->update(unit_, along_sigma_);
  return *inference_;
}

// As the random terms' variances grow, θ·tr(P) falls to n less the rank of [X Z].
std::size_t MixedEstimation::error_df() {
  const std::size_t fixed_df = y_.size() - family().full().rank();
  if (model_->random_terms() == 0) return fixed_df;
  if (error_df_) return *error_df_;
  MixedEquations& equations = model_->equations();
  Links links{{}, 1};
  for (std::uint32_t row = 0; row < y_.size(); ++row) links.entries.push_back({row, row, 0});
  std::optional<MixedEquations> diagonal;
  MixedEquations& used = experiment().repeated ? diagonal.emplace(family(), family().full(), links) : equations;
  std::fill(used.weights().begin(), used.weights().end(), 1.0);
  std::fill(used.variances().begin(), used.variances().end(), 1e6);
  double rank = 0;
  if (used.factor()) {
    used.find_traces();
    rank = math::sum(used.kind_traces());
  }
  reml_->move_to(model_->theta());
  return *(error_df_ = y_.size() - static_cast<std::size_t>(std::lround(rank)));
}

TermOutcome MixedEstimation::test(std::size_t term) {
  const TermHypothesis& hypothesis = family().hypothesis(term, recipe().test_type);
  double wald = 0;
  return fit_.status == FitStatus::converged ? inference().test(hypothesis, wald) : TermOutcome{{}, hypothesis.df()};
}

void MixedEstimation::describe(In theta, Population& population) const {
  const double pooled = pooled_variance(theta);
  const In errors = theta.slice(model_->random_terms(), theta.size() - model_->random_terms());
  for (std::size_t t = 0; t < model_->random_terms(); ++t)
    population.deviations.push_back(std::sqrt(theta[t] / pooled * error_factor_));
  if (experiment().variance_groups) population.scales = model_->errors().variances(errors);
  for (double& scale : population.scales) scale = std::isnan(scale) ? 1 : std::sqrt(scale / pooled);
  Block covariances = model_->errors().covariances(errors);
  for (double& value : covariances.values()) value /= pooled;
  population.time_root = square_root(covariances);
}

std::optional<Population> MixedEstimation::population(std::optional<std::size_t> null_term, bool with_means) {
  Population result;
  result.law = recipe().law;
  result.sigma = sigma();
  if (with_means && !null_term) result.means = row_means(family().full(), coefficients_, sigma(), sample_);
  if (!null_term || (model_->random_terms() == 0 && !with_means)) {
    describe(model_->theta(), result);
    return result;
  }
  constexpr std::size_t kFewConstraints = 20;
  const TermHypothesis& hypothesis = family().hypothesis(*null_term, recipe().test_type);
  std::optional<VarianceModel> smaller;
  std::optional<Restriction> restriction;
  if (hypothesis.drops_term() && hypothesis.df() > kFewConstraints) {
    smaller.emplace(family(), hypothesis.null_coding(), model_->row_weights());
  } else {
    restriction.emplace(model_->equations(), hypothesis.constrained().independent_constraints());
  }
  VarianceModel& used = smaller ? *smaller : *model_;
  const std::vector<double> theta = model_->theta();
  Reml null(used, restriction ? &*restriction : nullptr);
  null.set_response(reml_->response().values());
  // The errors' own structure would soak up the effect that H leaves out.
  Reml::Search search = model_->parameters() > model_->random_terms() + 1 ? holding_errors() : Reml::Search();
  search.tolerance = 1e-9;
  null.maximize(theta, search);
  describe(used.theta(), result);
  if (with_means) {
    const core::LinearModel& coding = used.equations().fixed();
    std::vector<double> beta(coding.coefficients());
    used.equations().take_fixed(null.solution().values(), unit_, beta);
    result.sigma = unit_ * std::sqrt(pooled_variance(used.theta()) / error_factor_);
    coding.add_constant(-result.sigma * law().moments().mean, beta);
    result.means = row_means(coding, beta, result.sigma, sample_);
  }
  reml_->move_to(theta);
  return result;
}

namespace {

class RestrictedLikelihood final : public MixedEstimation {
 public:
  RestrictedLikelihood(std::shared_ptr<const ModelFamily> models, FitRecipe what, DfMethod df)
      : MixedEstimation(std::move(models), std::move(what)), own_(family(), family().full()) {
    attach(own_, df);
    error_factor_ = law().moments().variance;
  }

  Method method() const override { return Method::reml; }
  bool fit(const TableSample& sample) override {
    begin(sample);
    return fit_working_model(y_);
  }
  double shape_criterion(const TableSample& /*sample*/) override { return kNull; }

 private:
  VarianceModel own_;
};

}  // namespace

std::shared_ptr<Estimation> restricted_likelihood(std::shared_ptr<const ModelFamily> family, FitRecipe recipe,
                                                  DfMethod df) {
  return std::make_shared<RestrictedLikelihood>(std::move(family), std::move(recipe), df);
}

}  // namespace lacuna::engine
