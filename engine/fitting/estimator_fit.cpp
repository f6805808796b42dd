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

Fitter::Fitter(std::shared_ptr<const PreparedFit> prepared)
    : prepared_(std::move(prepared)),
      plugin_(prepared_->recipe().estimator->plugin),
      workspace_(prepared_->new_workspace()),
      coefficients_(prepared_->model().coefficients()),
      expected_(coefficients_.size()),
      tests_(prepared_->hypotheses().size()) {
  plugin_.guard("capability", [&] {
    own_test_ = find_mutable_capability<TermTests>(*workspace_);
    covariance_ = find_mutable_capability<Covariance>(*workspace_);
    intervals_ = find_mutable_capability<IntervalValues>(*workspace_);
    is_least_squares_ = find_capability<SumsOfSquares>(*workspace_) != nullptr;
  });
}

void Fitter::gather(const TableSample& table) {
  const core::Rows& rows = family().rows();
  sample_.values = table.values;
  if (rows.size() != table.values.size()) {
    values_.resize(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) values_[i] = table.values[rows[i]];
    sample_.values = values_;
  }
  sample_.uncensored = static_cast<std::size_t>(std::count(table.states.begin(), table.states.end(), State::observed));
  sample_.censoring = {};
  states_.clear();
  uppers_.clear();
  if (sample_.uncensored < rows.size()) {
    censoring_.resize(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const State state = states_.emplace_back(table.states[rows[i]]);
      censoring_[i] = state == State::between ? Censoring::right : static_cast<Censoring>(state);
      if (state != State::between) continue;
      uppers_.resize(rows.size(), HUGE_VAL);
      uppers_[i] = table.uppers[rows[i]];
      ++sample_.uncensored;
    }
    sample_.censoring = censoring_;
  }
  sample_.error_df = sample_.uncensored - prepared_->model().rank() - table.filled;
}

void Fitter::check_fit() const {
  if (fit_.status == FitStatus::refused) return;
  if (fit_.coefficients.data() != coefficients_.data() || fit_.coefficients.size() != coefficients_.size()) {
    plugin_.fail("returned coefficients of the wrong size or in its own array; it must fill the engine's");
  }
  if (!std::isfinite(math::largest_magnitude(coefficients_)))
    plugin_.fail("returned NaN or infinity as a coefficient, or left one unset");
  if (!std::isfinite(fit_.sigma) || fit_.sigma <= 0)
    plugin_.fail("returned a sigma that is NaN, infinite or not positive, where it should refuse the fit");
}

bool Fitter::fit(const TableSample& table) {
  gather(table);
  std::fill(coefficients_.begin(), coefficients_.end(), kNull);
  std::fill(tests_.begin(), tests_.end(), TestResult{});
  fit_ = {};
  fit_.coefficients = coefficients_;
  if (!uppers_.empty() && (intervals_ == nullptr || !prepared_->recipe().estimator->uses_intervals())) {
    fit_.refuse("it takes no value that is known only to lie in an interval.\nUse em-ml");
    return false;
  }
  if (intervals_ != nullptr) plugin_.guard("set_upper_bounds", [&] { intervals_->set_upper_bounds(uppers_); });
  plugin_.guard("fit", [&] { workspace_->fit(sample_, fit_); });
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
void Fitter::test_by_distance() {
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

TestResult Fitter::test(std::size_t term) const {
  const std::optional<std::size_t> position = prepared_->position(term);
  return position ? tests_[*position] : TestResult{};
}

Uncertainty* Fitter::uncertainty() {
  if (covariance_ == nullptr) return nullptr;
  if (!uncertainty_) uncertainty_.emplace(family().full());
  if (!plugin_.guard("covariance", [&] { return covariance_->covariance(uncertainty_->reset()); })) return nullptr;
  if (!uncertainty_->is_sound())
    plugin_.fail("returned a covariance with NaN, a scale that is not positive, or arrays of the wrong size");
  uncertainty_->error_df = static_cast<double>(sample_.error_df);
  return uncertainty_->update(prepared_->law().moments().mean) ? &*uncertainty_ : nullptr;
}

template <class Capability, class Call>
double Fitter::ask(const char* call_name, Call call) {
  return plugin_.guard(call_name, [&] {
    auto* capability = find_mutable_capability<Capability>(*workspace_);
    return capability != nullptr ? (capability->*call)() : kNull;
  });
}

double Fitter::error_sum_of_squares() {
  return ask<SumsOfSquares>("error_sum_of_squares", &SumsOfSquares::error_sum_of_squares);
}
double Fitter::shape_criterion() { return ask<Likelihood>("shape_criterion", &Likelihood::shape_criterion); }
double Fitter::maximum_log_likelihood() {
  return ask<Likelihood>("maximum_log_likelihood", &Likelihood::maximum_log_likelihood);
}

std::vector<double> Fitter::robust_weights() {
  std::vector<double> weights;
  plugin_.guard("robust_weights", [&] {
    auto* capability = find_mutable_capability<RobustWeights>(*workspace_);
    if (capability == nullptr) return;
    weights.resize(sample_.values.size());
    capability->robust_weights(weights);
  });
  if (!std::isfinite(math::largest_magnitude(weights))) plugin_.fail("returned NaN or infinity from robust_weights");
  return weights;
}

void Fitter::standardized_residuals(std::vector<double>& z) const {
  z.resize(sample_.values.size());
  prepared_->model().predict(coefficients_, z);
  const double inverse = 1 / fit_.sigma;
  for (std::size_t i = 0; i < z.size(); ++i) z[i] = (sample_.values[i] - z[i]) * inverse;
}

std::vector<double> Fitter::fitted_values() const {
  std::vector<double> fitted(sample_.values.size());
  prepared_->model().predict(expected_, fitted);
  return fitted;
}

double Fitter::evaluate(RowLikelihood& rows, std::vector<double>& z, std::vector<double>& widths) const {
  standardized_residuals(z);
  for (std::size_t i = 0; i < uppers_.size(); ++i) widths.push_back((uppers_[i] - sample_.values[i]) / fit_.sigma);
  return rows.value(prepared_->law(), z, states_, widths);
}

double Fitter::log_likelihood() const {
  RowLikelihood rows;
  std::vector<double> z;
  std::vector<double> widths;
  const auto intervals = static_cast<std::size_t>(std::count(states_.begin(), states_.end(), State::between));
  return evaluate(rows, z, widths) - static_cast<double>(sample_.uncensored - intervals) * std::log(fit_.sigma);
}

double Fitter::sigma_power() const {
  RowLikelihood rows;
  std::vector<double> z;
  std::vector<double> widths;
  evaluate(rows, z, widths);
  auto power =
      static_cast<double>(states_.empty() ? z.size() : std::count(states_.begin(), states_.end(), State::observed));
  for (const RowLikelihood::Slopes& row : rows.slopes(prepared_->law(), z, states_, widths, 0)) power -= row.stretch;
  return power;
}

std::vector<std::pair<std::string, double>> Fitter::own_figures() {
  std::vector<std::pair<std::string, double>> figures;
  plugin_.guard("own_figures", [&] {
    auto* capability = find_mutable_capability<OwnFigures>(*workspace_);
    if (capability == nullptr) return;
    for (const NamedFigure& figure : capability->own_figures()) figures.emplace_back(figure.name.str(), figure.value);
  });
  return figures;
}

}  // namespace lacuna::engine
