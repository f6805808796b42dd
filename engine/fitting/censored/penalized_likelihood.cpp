#include "engine/fitting/censored/penalized_likelihood.hpp"

#include <algorithm>
#include <cmath>
#include <lacuna/math/vector.hpp>

namespace lacuna::engine {

PenalizedLikelihood::PenalizedLikelihood(const MixedModel& model, LawPointer law, const SparseRows* constraints)
    : equations_(model),
      law_(std::move(law)),
      constraints_(constraints),
      likelihood_(*law_),
      scales_(model.rows()),
      z_(model.rows()) {}

In PenalizedLikelihood::set_sample(const TableSample& sample) {
  rows_.gather(sample, model().variance().family().rows(), 0);
  return values_ = rows_.enter(likelihood_);
}

void PenalizedLikelihood::set_scale(double unit, double sigma_power) {
  unit_ = unit;
  exponent_ = static_cast<double>(rows_.exact()) - sigma_power;
}

void PenalizedLikelihood::set_variances(const Variances& variances) {
  double largest = 0;
  for (const double variance : variances.errors) largest = std::fmax(largest, variance);
  const SparseRows& rows_of = model().variance().effect_rows();
  theta_ = variances.random;
  constant_ = 0;
  for (const VariancePart& part : model().variance().error_parts()) {
    theta_.push_back(std::isnan(variances.errors[part.group]) ? largest : variances.errors[part.group]);
    const double scale = std::sqrt(law_->fisher_information() * theta_.back());
    const double log_scale = std::log(scale * unit_);
    for (int e = rows_of.starts[part.first_effect]; e < rows_of.starts[part.first_effect + part.units]; ++e) {
      scales_[rows_of.columns[e]] = scale;
      constant_ -= rows_.is_exact(rows_of.columns[e]) ? log_scale : 0;
    }
  }
  weights_.assign(scales_.size(), 1);
}

bool PenalizedLikelihood::start() {
  if (!equations_.set(theta_, weights_)) return false;
  const Matrix y = linalg::column(values_) / unit_;
  const MixedEquations::Solution fit = equations_.solve(y);
  // A null model can fit far worse than the one whose variances these are.
  const double misfit = math::dot(y, fit.projected) / static_cast<double>(y.size());
  solution_ = fit.coefficients;
  sigma_ = std::sqrt(std::max(1.0, misfit / 2));
  return true;
}

void PenalizedLikelihood::start_at(const Matrix& solution, double sigma) {
  equations_.set(theta_, weights_);
  solution_ = solution;
  sigma_ = sigma;
}

double PenalizedLikelihood::evaluate(const Matrix& solution, double sigma) {
  fitted_ = linalg::product(model().design(), solution);
  const double mean = law_->moments().mean;
  for (std::size_t i = 0; i < z_.size(); ++i) z_[i] = (values_[i] / unit_ - fitted_(i)) / (sigma * scales_[i]) + mean;
  if (!std::isfinite(math::largest_magnitude(z_))) return -HUGE_VAL;
  const double rows = math::sum(likelihood_.terms(z_, [&](std::size_t i) { return unit_ * sigma * scales_[i]; }));
  return constant_ + rows - math::dot(solution, equations_.penalty(solution)) / (2 * sigma * sigma) -
         exponent_ * std::log(sigma);
}

// The step multiplies β/σ, u/σ and 1/σ by 1 + `stretch_step_`, and adds `step_` to the first two.
double PenalizedLikelihood::find_step(bool is_safe) {
  const double mean = law_->moments().mean;
  Matrix by_row(z_.size(), 2);
  double score = exponent_;
  double information = is_safe ? std::abs(exponent_) + 1 : exponent_;
  for (std::size_t i = 0; i < z_.size(); ++i) {
    RowSlopes row = slopes_[i];
    if (is_safe) {
      row.slope = std::max(row.slope, std::abs(row.psi) / std::max(std::abs(z_[i] - law_->mode()), 0.5));
      row.cross = row.slope * (z_[i] - mean);
      row.curve = row.cross * (z_[i] - mean) + (rows_.is_interval(i) ? 1 : 0);
    }
    weights_[i] = (std::abs(row.slope) < 1e-12 ? 1e-12 : row.slope) / law_->fisher_information();
    by_row(i, 0) = row.psi / scales_[i];
    by_row(i, 1) = row.cross / scales_[i];
    score -= row.stretch;
    information += row.curve;
  }
  if (!equations_.set(theta_, weights_)) return kNull;
  Matrix pulls = linalg::cross(model().design(), model().size(), by_row);
  const Matrix penalty = equations_.penalty(solution_) / sigma_;
  for (const Index k : {0, 1}) pulls.col(k) -= penalty;
  const double squares = math::dot(solution_, penalty) / sigma_;
  Matrix solved = equations_.factor().solve(pulls);
  if (constraints_ != nullptr) Restriction(equations_, *constraints_).project(solved);
  const Matrix products = linalg::cross(pulls, solved);
  information += squares - products(1, 1);
  if (!(information > 0)) return kNull;
  stretch_step_ = (score - squares + products(1, 0)) / information;
  step_ = solved.col(0) + stretch_step_ * solved.col(1);
  along_sigma_ = sigma_ / std::sqrt(information) * solved.col(1);
  return (products(0, 0) + stretch_step_ * stretch_step_ * information) / 2;
}

bool PenalizedLikelihood::take_step() {
  for (int halvings = 0; halvings < 30; ++halvings) {
    const double fraction = std::ldexp(1.0, -halvings);
    const double stretch = 1 + fraction * stretch_step_;
    if (stretch < 0.1) continue;
    Matrix trial = solution_ + fraction * sigma_ / stretch * step_;
    const double value = evaluate(trial, sigma_ / stretch);
    if (!(value >= value_ - 1e-13 * std::abs(value_))) continue;
    solution_ = std::move(trial);
    sigma_ /= stretch;
    value_ = value;
    return true;
  }
  evaluate(solution_, sigma_);
  return false;
}

bool PenalizedLikelihood::maximize(double target) {
  if (constraints_ != nullptr) Restriction(equations_, *constraints_).project(solution_, target / unit_);
  value_ = evaluate(solution_, sigma_);
  for (int iteration = 0; iteration < 500 && sigma_ > 1e-8 && std::isfinite(value_); ++iteration) {
    slopes_ = row_slopes(likelihood_, z_, law_->moments().mean);
    double gain = find_step(false);
    const bool is_newton = gain >= 0;
    if (!is_newton) gain = find_step(true);
    if (!(gain > 1e-11)) return !std::isnan(gain);
    if (!take_step() && !(is_newton && find_step(true) >= 0 && take_step())) return gain < 1e-6;
  }
  return false;
}

double PenalizedLikelihood::log_determinant() const {
  return equations_.factor().log_determinant() + equations_.variance().random_log_determinant();
}

void PenalizedLikelihood::linearize(std::vector<double>& response, std::vector<double>& row_weights) const {
  const double kappa = law_->fisher_information();
  response.resize(z_.size());
  row_weights.resize(z_.size());
  for (std::size_t i = 0; i < z_.size(); ++i) {
    const RowSlopes& row = slopes_[i];
    // Under long tails a row far past its bound has a score and no curvature, so the score sets a floor.
    row_weights[i] = rows_.is_exact(i) ? 1 : std::max({row.slope / kappa, row.psi * row.psi / (25 * kappa), 1e-8});
    response[i] = fitted_(i) + sigma_ * scales_[i] * row.psi / (kappa * row_weights[i]);
  }
}

}  // namespace lacuna::engine
