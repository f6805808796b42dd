#include "engine/fitting/estimator_fit.hpp"

#include <algorithm>
#include <cmath>
#include <lacuna/math/vector.hpp>

namespace lacuna::engine {

PreparedFit::PreparedFit(std::shared_ptr<const ModelFamily> family, FitRecipe recipe, const Model* smaller)
    : family_(std::move(family)), recipe_(std::move(recipe)), model_(smaller != nullptr ? *smaller : family_->full()) {
  for (const std::size_t term : recipe_.terms) {
    const TermHypothesis& hypothesis = family_->hypothesis(term, recipe_.test_type);
    if (hypothesis.df() == 0) continue;
    hypotheses_.push_back(&hypothesis);
    terms_.push_back(term);
  }
  prepared_ = recipe_.estimator->plugin.adopt("prepare", [&] { return recipe_.estimator->estimator->prepare(*this); });
}

std::optional<std::size_t> PreparedFit::position(std::size_t term) const {
  const auto found = std::find(terms_.begin(), terms_.end(), term);
  return found != terms_.end() ? std::optional<std::size_t>(found - terms_.begin()) : std::nullopt;
}

std::unique_ptr<Workspace> PreparedFit::new_workspace() const {
  return recipe_.estimator->plugin.adopt("new_workspace", [&] { return prepared_->new_workspace(); });
}

EstimatorFit::EstimatorFit(std::shared_ptr<const PreparedFit> prepared)
    : prepared_(std::move(prepared)),
      plugin_(prepared_->recipe().estimator->plugin),
      workspace_(prepared_->new_workspace()),
      coefficients_(prepared_->model().coefficients()),
      expected_(coefficients_.size()),
      tests_(prepared_->hypotheses().size()) {
  plugin_.guard("capability", [&] {
    own_test_ = find_mutable_capability<lacuna::TermTests>(*workspace_);
    covariance_ = find_mutable_capability<Covariance>(*workspace_);
    intervals_ = find_mutable_capability<IntervalValues>(*workspace_);
    is_least_squares_ = find_capability<SumsOfSquares>(*workspace_) != nullptr;
  });
}

void EstimatorFit::check_fit() const {
  if (fit_.status == FitStatus::refused) return;
  if (fit_.coefficients.data() != coefficients_.data() || fit_.coefficients.size() != coefficients_.size()) {
    plugin_.fail("returned coefficients of the wrong size or in its own array; it must fill the engine's");
  }
  if (!std::isfinite(math::largest_magnitude(coefficients_)))
    plugin_.fail("returned NaN or infinity as a coefficient, or left one unset");
  if (!std::isfinite(fit_.sigma) || fit_.sigma <= 0)
    plugin_.fail("returned a sigma that is NaN, infinite or not positive, where it should refuse the fit");
}

bool EstimatorFit::fit(const TableSample& table) {
  rows_.gather(table, family().rows(), prepared_->model().rank());
  has_uncertainty_.reset();
  std::fill(coefficients_.begin(), coefficients_.end(), kNull);
  std::fill(tests_.begin(), tests_.end(), TestResult{});
  fit_ = {};
  fit_.coefficients = coefficients_;
  if (!rows_.uppers().empty() && (intervals_ == nullptr || !prepared_->recipe().estimator->uses_intervals())) {
    fit_.refuse("it takes no value that is known only to lie in an interval.\nUse em-ml");
    return false;
  }
  if (intervals_ != nullptr) plugin_.guard("set_upper_bounds", [&] { intervals_->set_upper_bounds(rows_.uppers()); });
  plugin_.guard("fit", [&] { workspace_->fit(sample(), fit_); });
  check_fit();
  if (fit_.status == FitStatus::refused) return false;
  if (!tests_.empty() && own_test_ != nullptr) {
    plugin_.guard("test", [&] { own_test_->test(fit_, tests_); });
    check_fit();
    for (const TestResult& result : tests_) {
      if (result.p < 0 || result.p > 1 || result.f < 0)
        plugin_.fail("returned a negative statistic, or a p outside 0 to 1");
    }
  } else if (!tests_.empty()) {
    test_by_distance();
  }
  std::copy(coefficients_.begin(), coefficients_.end(), expected_.begin());
  prepared_->model().add_constant(fit_.sigma * prepared_->law().moments().mean, expected_);
  return fit_.status == FitStatus::converged;
}

/// For an estimator with no test: the squared distance of its fitted values from H, over kσ². Only draws can judge it.
void EstimatorFit::test_by_distance() {
  const Span<const Hypothesis* const> hypotheses = prepared_->hypotheses();
  fitted_.resize(prepared_->model().rows());
  unexplained_.resize(fitted_.size());
  prepared_->model().predict(coefficients_, fitted_);
  for (std::size_t h = 0; h < hypotheses.size(); ++h) {
    const Model& null = hypotheses[h]->null_model();
    if (h == null_solvers_.size()) null_solvers_.emplace_back(null.new_solver());
    null_beta_.resize(null.coefficients());
    null_solvers_[h]->least_squares(fitted_, null_beta_, unexplained_);
    tests_[h].f =
        math::dot(unexplained_, unexplained_) / (static_cast<double>(hypotheses[h]->df()) * fit_.sigma * fit_.sigma);
  }
}

TestResult EstimatorFit::test(std::size_t term) const {
  const std::optional<std::size_t> position = prepared_->position(term);
  return position ? tests_[*position] : TestResult{};
}

const Uncertainty* EstimatorFit::uncertainty() const {
  if (covariance_ == nullptr || has_uncertainty_) return has_uncertainty_ == true ? &*uncertainty_ : nullptr;
  has_uncertainty_ = false;
  if (!uncertainty_) uncertainty_.emplace(family().full());
  if (!plugin_.guard("covariance", [&] { return covariance_->covariance(uncertainty_->reset()); })) return nullptr;
  if (!uncertainty_->is_sound())
    plugin_.fail("returned a covariance with NaN, a scale that is not positive, or arrays of the wrong size");
  uncertainty_->error_df = static_cast<double>(sample().error_df);
  has_uncertainty_ = uncertainty_->update(prepared_->law().moments().mean);
  return uncertainty();
}

template <class Capability, class Call>
double EstimatorFit::ask(const char* call_name, Call call) const {
  return plugin_.guard(call_name, [&] {
    auto* capability = find_mutable_capability<Capability>(*workspace_);
    return capability != nullptr ? (capability->*call)() : kNull;
  });
}

double EstimatorFit::error_sum_of_squares() const {
  return ask<SumsOfSquares>("error_sum_of_squares", &SumsOfSquares::error_sum_of_squares);
}
double EstimatorFit::shape_criterion() const {
  return ask<Likelihood>("shape_criterion", &Likelihood::shape_criterion);
}
double EstimatorFit::maximum_log_likelihood() const {
  return ask<Likelihood>("maximum_log_likelihood", &Likelihood::maximum_log_likelihood);
}

std::vector<double> EstimatorFit::robust_weights() const {
  std::vector<double> weights;
  plugin_.guard("robust_weights", [&] {
    auto* capability = find_mutable_capability<RobustWeights>(*workspace_);
    if (capability == nullptr) return;
    weights.resize(sample().values.size());
    capability->robust_weights(weights);
  });
  if (!std::isfinite(math::largest_magnitude(weights))) plugin_.fail("returned NaN or infinity from robust_weights");
  return weights;
}

void EstimatorFit::standardized_residuals(std::vector<double>& z) const {
  z.resize(sample().values.size());
  prepared_->model().predict(coefficients_, z);
  const double inverse = 1 / fit_.sigma;
  for (std::size_t i = 0; i < z.size(); ++i) z[i] = (sample().values[i] - z[i]) * inverse;
}

std::vector<double> EstimatorFit::fitted_values() const {
  std::vector<double> fitted(sample().values.size());
  prepared_->model().predict(expected_, fitted);
  return fitted;
}

double EstimatorFit::evaluate(math::CensoredLikelihood& likelihood, std::vector<double>& z) const {
  const In values = rows_.enter(likelihood);
  z.resize(values.size());
  prepared_->model().predict(coefficients_, z);
  for (std::size_t i = 0; i < z.size(); ++i) z[i] = (values[i] - z[i]) / fit_.sigma;
  return math::sum(likelihood.terms(z, [this](std::size_t /*row*/) { return fit_.sigma; }));
}

double EstimatorFit::log_likelihood() const {
  math::CensoredLikelihood likelihood(prepared_->law());
  std::vector<double> z;
  return evaluate(likelihood, z) - static_cast<double>(rows_.exact()) * std::log(fit_.sigma);
}

double EstimatorFit::sigma_power() const {
  math::CensoredLikelihood likelihood(prepared_->law());
  std::vector<double> z;
  evaluate(likelihood, z);
  auto power = static_cast<double>(rows_.exact());
  for (const RowSlopes& row : row_slopes(likelihood, z, 0)) power -= row.stretch;
  return power;
}

std::vector<std::pair<std::string, double>> EstimatorFit::own_figures() const {
  std::vector<std::pair<std::string, double>> figures;
  plugin_.guard("own_figures", [&] {
    auto* capability = find_mutable_capability<OwnFigures>(*workspace_);
    if (capability == nullptr) return;
    for (const NamedFigure& figure : capability->own_figures()) figures.emplace_back(figure.name.str(), figure.value);
  });
  return figures;
}

}  // namespace lacuna::engine
