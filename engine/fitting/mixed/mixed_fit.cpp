#include "engine/fitting/mixed/mixed_fit.hpp"

#include <fmt/format.h>

#include <cmath>
#include <lacuna/math/f_test.hpp>
#include <lacuna/math/vector.hpp>

#include "engine/fitting/costs.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {

MixedFit::MixedFit(std::shared_ptr<const ModelFamily> models, FitRecipe what)
    : Fit(std::move(models), std::move(what)),
      y_(family().rows().size()),
      residuals_(y_.size()),
      coefficients_(family().full().coefficients()),
      expected_(coefficients_.size()),
      solver_(family().full().new_solver()) {}

void MixedFit::prepare(DfMethod df, bool is_weighted) {
  if (model_) return;
  reml_.emplace(model_.emplace(family(), family().full(), is_weighted));
  plan_.emplace(*model_, df);
}

void MixedFit::begin(const TableSample& sample) {
  sample_ = sample;
  inference_.reset();
  unbounded_inference_.reset();
  unbounded_.reset();
  sandwich_.reset();
  fit_ = {};
  fit_.coefficients = coefficients_;
  for (std::size_t i = 0; i < y_.size(); ++i) y_[i] = sample.values[family().rows()[i]];
}

bool MixedFit::refuse(std::string why) {
  reason_ = std::move(why);
  fit_.refuse(reason_);
  return false;
}

double MixedFit::least_squares_scale(In y) {
  solver_->least_squares(y, expected_, residuals_);
  const double scale = std::sqrt(math::dot(residuals_, residuals_) / static_cast<double>(y.size()));
  for (double& value : residuals_) value /= scale;
  return scale;
}

std::vector<double> MixedFit::starting_theta() const {
  return variance_model().start(residuals_, y_.size() - family().full().rank());
}

RemlSearch MixedFit::holding_errors() const {
  const std::size_t random = variance_model().random_parameters();
  return {.first_held = random, .held = variance_model().parameters() - random};
}

void MixedFit::fit_working_model(In y, In errors) {
  unit_ = least_squares_scale(y);
  if (!(unit_ > 0)) return void(refuse("the model fits every value exactly, so there is no error to estimate"));
  reml_->set_response(Matrix(linalg::column(y) / unit_));
  std::vector<double> theta = starting_theta();
  for (std::size_t j = 0; j < errors.size(); ++j)
    theta[variance_model().random_parameters() + j] = errors[j] / (unit_ * unit_);
  if (!Variance(variance_model()).set(theta, {}))
    return void(refuse("some variance group or time has no variation to estimate its variance from"));
  search_ = errors.empty() ? RemlSearch() : holding_errors();
  const RemlOutcome outcome = maximize(*reml_, theta, search_);
  if (reml_->solution().coefficients.size() == 0 || (!outcome.has_converged && !reml_->move_to(reml_->theta())))
    return void(refuse("its equations are singular at every variance that was tried.\nUse fewer variances"));
  fit_.iterations += outcome.iterations;
  finish(outcome.has_converged);
}

void MixedFit::finish(bool has_converged, std::vector<double> along_sigma) {
  expected_ = model().fixed_part(reml_->solution().coefficients, unit_);
  if (std::isnan(fit_.sigma)) fit_.sigma = unit_ * std::sqrt(variance().pooled_residual_variance() / error_factor_);
  std::copy(expected_.begin(), expected_.end(), coefficients_.begin());
  family().full().add_constant(-fit_.sigma * law().moments().mean, coefficients_);
  along_sigma_ = std::move(along_sigma);
  if (!has_converged) fit_.status = FitStatus::not_converged;
  const bool has_structures = !variance_model().is_sum_of_variances();
  if (experiment().has_one_variance()) return;
  if (has_converged ? !recipe().checks_variances || inference().is_identified() : !has_structures) return;

  const VarianceTerm& errors = experiment().errors;
  std::vector<std::string> names;
  for (const VarianceTerm& term : experiment().random) {
    for (std::string& name : term.component_names()) names.push_back(std::move(name));
  }
  if (errors.by) names.push_back("the levels of " + errors.by->name);
  names.push_back(errors.axes.empty() ? "the residual" : "the times of " + errors.axes[0].name);
  refuse(fmt::format(
      "{} the variances of {}.\n{}",
      has_converged ? "these data cannot tell apart" : "REML did not converge, so these data may be too few for",
      list_some(names), experiment().simpler_variance()));
}

const Uncertainty* MixedFit::uncertainty() const {
  if (plan_->rule != DfRule::sandwich) return &inference();
  return sandwich_ ? &*sandwich_ : &sandwich_.emplace(*reml_, *experiment().independent_units(), unit_);
}

const SmallSample& MixedFit::inference() const {
  return inference_ ? *inference_ : inference_.emplace(*reml_, *plan_, unit_, along_sigma_);
}

std::size_t MixedFit::error_df() const {
  if (!error_df_)
    error_df_ = y_.size() - (experiment().random.empty() ? family().full().rank() : MixedEquations::rank_of(model()));
  return *error_df_;
}

TermOutcome MixedFit::test(std::size_t term) const {
  const TermHypothesis& hypothesis = family().hypothesis(term, recipe().test_type);
  if (!has_converged() || hypothesis.df() == 0) return {{}, hypothesis.df()};
  double wald = 0;
  if (plan_->rule != DfRule::sandwich) {
    TermOutcome outcome = inference().test(hypothesis, wald);
    if (recipe().frees_variances && is_above_a_bound(outcome)) add_unbounded(hypothesis, outcome);
    return outcome;
  }
  std::vector<core::Functional> constraints;
  for (const In row : hypothesis.constrained().independent_constraints()) {
    core::Functional& c = constraints.emplace_back();
    for (std::size_t k = 0; k < row.size(); ++k) c.entries.push_back({k, row[k]});
  }
  const JointTest test = uncertainty()->test(constraints, expected_);
  return {{test.f, test.p}, test.df, test.df_error, -std::log(test.p)};
}

bool MixedFit::is_above_a_bound(const TermOutcome& outcome) const {
  const Span<const VariancePart> parts = variance_model().random_parts();
  return !outcome.loads.empty() && std::any_of(parts.begin(), parts.end(), [&](const VariancePart& part) {
    return part.term->is_plain() && reml_->theta()[part.first_parameter] <= kNoVariance &&
           outcome.loads[part.first_parameter] * variance().pooled_residual_variance() > 0.5;
  });
}

void MixedFit::add_unbounded(const TermHypothesis& hypothesis, TermOutcome& outcome) const {
  if (!unbounded_) {
    RemlSearch search = search_;
    search.tolerance = 1e-13;
    search.is_cold = false;
    search.is_unbounded = true;
    if (maximize(unbounded_.emplace(*reml_), reml_->theta(), search).has_converged)
      unbounded_inference_.emplace(*unbounded_, *plan_, unit_, along_sigma_);
  }
  if (!unbounded_inference_) return;
  double wald = 0;
  const TermOutcome free = unbounded_inference_->test(hypothesis, wald);
  // In an unbalanced layout the estimates can lose their own variance before the errors do.
  if (free.df != outcome.df || !(wald > 0) || !(free.df_error > 0) || std::isnan(free.p)) return;
  outcome.unbounded = {free.df, free.df_error, free.f, free.p};
  outcome.evidence = free.evidence;
}

TermOutcome MixedFit::test_by_ratio(std::size_t term, std::size_t df, double f, double most_error_df) const {
  double wald = 0;
  TermOutcome outcome = inference().test(family().hypothesis(term, recipe().test_type), wald);
  outcome.f = f * (wald > 0 ? outcome.f * static_cast<double>(outcome.df) / wald : 1);
  outcome.df_error = std::fmin(outcome.df > 0 ? outcome.df_error : kNull, most_error_df);
  if (outcome.df == 0) {
    // Only the levels that were left out give the term its df, so it takes those of the least well known variance.
    for (const VarianceEstimates::Component& part : variances(false).components)
      outcome.df_error = std::min(outcome.df_error, 2 * std::pow((part.variance + part.offset) / part.se, 2));
  }
  outcome.df = df;
  outcome.p = math::f_tail(outcome.f, static_cast<double>(df), outcome.df_error);
  outcome.evidence = -std::log(outcome.p);
  return outcome;
}

// The variances that make up a twentieth of the error, or that would if they were as large as the residual.
std::vector<std::string> MixedFit::error_terms(const TermOutcome& outcome) const {
  if (experiment().random.empty() || outcome.loads.empty()) return {};
  const bool has_one_residual = variance_model().parameters() == variance_model().random_parameters() + 1;
  std::vector<std::pair<double, std::string>> shares;
  double rest = 1;
  for (const VariancePart& part : variance_model().random_parts()) {
    if (part.term->is_field() && variance().is_field_residual()) continue;
    double share = 0;
    for (std::size_t i = part.first_parameter; i < part.first_parameter + part.parameters; ++i)
      share += variance_model().parameter(i).is_variance ? reml_->theta()[i] * outcome.loads[i] : 0;
    rest -= share;
    if (share > 0.05 || (has_one_residual && outcome.loads[part.first_parameter] > outcome.loads.back() / 2))
      shares.emplace_back(share, part.term->component_names()[0]);
  }
  shares.emplace_back(rest, "residual");
  std::stable_sort(shares.begin(), shares.end(), [](const auto& a, const auto& b) { return a.first > b.first; });
  std::vector<std::string> names;
  for (const auto& [share, name] : shares) {
    if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
  }
  return names;
}

void MixedFit::describe(const Variance& variance, Population& population) const {
  const double pooled = variance.pooled_residual_variance();
  const VarianceTerm& errors = experiment().errors;
  for (const VarianceTerm& term : experiment().random)
    population.random.push_back(variance.roots(term, pooled / error_factor_));
  if (!errors.axes.empty()) population.correlated_errors = variance.roots(errors, pooled);
  for (std::size_t row = 0;
       row < experiment().rows && errors.axes.empty() && (errors.by || variance.is_field_residual()); ++row) {
    const double own = variance.error_variance(row);
    population.scales.push_back(std::isnan(own) ? 1 : std::sqrt(own / pooled));
  }
}

std::optional<Population> MixedFit::population(std::optional<std::size_t> null_term, bool with_means) const {
  Population result;
  result.law = recipe().law;
  result.sigma = sigma();
  if (with_means && !null_term) result.means = row_means(family().full(), coefficients_, sigma(), sample_);
  if (!null_term || (experiment().random.empty() && !with_means)) {
    describe(variance(), result);
    return result;
  }
  const TermHypothesis& hypothesis = family().hypothesis(*null_term, recipe().test_type);
  const NullModel null_model(model(), hypothesis, hypothesis.df() <= costs::kFewConstraints);
  RestrictedLikelihood null(null_model.model(), null_model.constraints());
  null.set_response(reml_->response(), variance().row_weights());
  // The errors' own structure would soak up the effect that H leaves out.
  RemlSearch search = holding_errors().held > 1 ? holding_errors() : search_;
  search.tolerance = 1e-9;
  maximize(null, reml_->theta(), search);
  if (null.solution().coefficients.size() == 0) return std::nullopt;
  describe(null.variance(), result);
  if (with_means) {
    const core::LinearModel& coding = null_model.model().fixed();
    std::vector<double> beta = null_model.model().fixed_part(null.solution().coefficients, unit_);
    result.sigma = unit_ * std::sqrt(null.variance().pooled_residual_variance() / error_factor_);
    coding.add_constant(-result.sigma * law().moments().mean, beta);
    result.means = row_means(coding, beta, result.sigma, sample_);
  }
  return result;
}

namespace {

class RemlFit final : public MixedFit {
 public:
  RemlFit(std::shared_ptr<const ModelFamily> models, FitRecipe what, DfMethod df)
      : MixedFit(std::move(models), std::move(what)) {
    prepare(df);
    error_factor_ = law().moments().variance;
  }

  FitMethod method() const override { return FitMethod::reml; }

 private:
  void estimate(const TableSample& sample) override {
    begin(sample);
    fit_working_model(y_);
  }
  double shape_criterion(const TableSample& /*sample*/) override { return kNull; }
};

}  // namespace

std::shared_ptr<Fit> reml_fit(std::shared_ptr<const ModelFamily> family, FitRecipe recipe, DfMethod df) {
  return std::make_shared<RemlFit>(std::move(family), std::move(recipe), df);
}

}  // namespace lacuna::engine
