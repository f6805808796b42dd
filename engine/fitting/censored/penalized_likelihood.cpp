#include "engine/fitting/censored/penalized_likelihood.hpp"

#include <algorithm>
#include <cmath>
#include <lacuna/math/vector.hpp>

namespace lacuna::engine {

PenalizedLikelihood::PenalizedLikelihood(const ModelFamily& family, const core::LinearModel& fixed, LawPointer law)
    : family_(family),
      law_(std::move(law)),
      row_weights_(family.rows().size(), 1),
      model_(family, fixed, row_weights_),
      states_(row_weights_.size()) {
  for (auto* values : {&y_, &spans_, &midpoints_, &scales_, &z_, &widths_, &working_}) values->resize(states_.size());
}

void PenalizedLikelihood::set_sample(const TableSample& sample, double unit, double sigma_power) {
  unit_ = unit;
  exponent_ = -sigma_power;
  for (std::size_t i = 0; i < y_.size(); ++i) {
    const std::uint32_t row = family_.rows()[i];
    states_[i] = sample.states[row];
    y_[i] = sample.values[row] / unit;
    spans_[i] = states_[i] == State::between ? (sample.uppers[row] - sample.values[row]) / unit : 0;
    midpoints_[i] = y_[i] + spans_[i] / 2;
    exponent_ += states_[i] == State::observed ? 1 : 0;
  }
}

void PenalizedLikelihood::set_variances(const Variances& variances) {
  random_ = variances.random;
  double largest = 0;
  for (const double variance : variances.errors) largest = std::fmax(largest, variance);
  std::vector<double> scales;
  std::vector<double> logs;
  for (const double variance : variances.errors) {
    scales.push_back(std::sqrt(law_->fisher_information() * (std::isnan(variance) ? largest : variance)));
    logs.push_back(std::log(scales.back() * unit_));
  }
  const std::optional<Grouping>& groups = family_.experiment().variance_groups;
  constant_ = 0;
  for (std::size_t i = 0; i < y_.size(); ++i) {
    const Level group = groups ? groups->codes[family_.rows()[i]] : 0;
    scales_[i] = scales[group];
    constant_ -= states_[i] == State::observed ? logs[group] : 0;
  }
}

bool PenalizedLikelihood::start() {
  MixedEquations& equations = model_.equations();
  std::copy(random_.begin(), random_.end(), equations.variances().begin());
  for (std::size_t i = 0; i < y_.size(); ++i)
    equations.weights()[i] = law_->fisher_information() / (scales_[i] * scales_[i]);
  if (!equations.factor()) return false;
  fitted_.set_column(midpoints_);
  model_.project(fitted_, by_row_);
  // A null model can fit far worse than the one whose variances these are.
  const double misfit = math::dot(fitted_.values(), by_row_.values()) / static_cast<double>(y_.size());
  start_at(model_.solution(), std::sqrt(std::max(1.0, misfit / 2)));
  return true;
}

void PenalizedLikelihood::start_at(const Block& solution, double sigma) {
  solution_ = solution;
  sigma_ = sigma;
}

double PenalizedLikelihood::evaluate(const Block& solution, double sigma) {
  const MixedEquations& equations = model_.equations();
  fitted_.reset(y_.size(), 1);
  gather(equations.design(), solution, fitted_);
  const double mean = law_->moments().mean;
  for (std::size_t i = 0; i < y_.size(); ++i) {
    const double inverse = 1 / (sigma * scales_[i]);
    z_[i] = (y_[i] - fitted_[i][0]) * inverse + mean;
    widths_[i] = spans_[i] * inverse;
  }
  if (!std::isfinite(math::largest_magnitude(z_))) return -HUGE_VAL;
  double penalty = 0;
  for (std::size_t t = 0; t < random_.size(); ++t) {
    for (const int column : equations.effect_columns(t))
      penalty += solution[column][0] * solution[column][0] / random_[t];
  }
  return constant_ + rows_.value(*law_, z_, states_, widths_) - penalty / (2 * sigma * sigma) -
         exponent_ * std::log(sigma);
}

// The step multiplies β/σ, u/σ and 1/σ by 1 + `stretch_step_`, and adds `step_` to the first two.
double PenalizedLikelihood::find_step(bool is_safe, Restriction* restriction) {
  MixedEquations& equations = model_.equations();
  const double mean = law_->moments().mean;
  by_row_.reset(y_.size(), 2);
  double score = exponent_;
  double information = is_safe ? std::abs(exponent_) + 1 : exponent_;
  for (std::size_t i = 0; i < y_.size(); ++i) {
    RowLikelihood::Slopes row = (*slopes_)[i];
    if (is_safe) {
      const double middle = z_[i] + widths_[i] / 2;
      row.slope = std::max(row.slope, std::abs(row.psi) / std::max(std::abs(middle - law_->mode()), 0.5));
      row.cross = row.slope * (middle - mean);
      row.curve = row.cross * (middle - mean) + (states_[i] == State::between ? 1 : 0);
    }
    equations.weights()[i] = (std::abs(row.slope) < 1e-12 ? 1e-12 : row.slope) / (scales_[i] * scales_[i]);
    by_row_[i][0] = row.psi / scales_[i];
    by_row_[i][1] = row.cross / scales_[i];
    score -= row.stretch;
    information += row.curve;
  }
  std::copy(random_.begin(), random_.end(), equations.variances().begin());
  if (!equations.factor()) return kNull;
  pulls_.reset(equations.size(), 2);
  scatter(equations.design(), by_row_, pulls_);
  for (std::size_t t = 0; t < random_.size(); ++t) {
    for (const int column : equations.effect_columns(t)) {
      const double effect = solution_[column][0] / sigma_;
      for (const std::size_t k : {0, 1}) pulls_[column][k] -= effect / random_[t];
      score -= effect * effect / random_[t];
      information += effect * effect / random_[t];
    }
  }
  solved_ = pulls_;
  equations.factored().solve(solved_);
  if (restriction != nullptr) {
    restriction->update();
    restriction->project(solved_);
  }
  Block products(2, 2);
  add_cross(pulls_, solved_, products);
  information -= products[1][1];
  if (!(information > 0)) return kNull;
  stretch_step_ = (score + products[1][0]) / information;
  step_.reset(equations.size(), 1);
  along_sigma_.reset(equations.size(), 1);
  for (std::size_t k = 0; k < equations.size(); ++k) {
    step_[k][0] = solved_[k][0] + stretch_step_ * solved_[k][1];
    along_sigma_[k][0] = sigma_ * solved_[k][1] / std::sqrt(information);
  }
  return (products[0][0] + stretch_step_ * stretch_step_ * information) / 2;
}

bool PenalizedLikelihood::take_step() {
  for (int halvings = 0; halvings < 30; ++halvings) {
    const double fraction = std::ldexp(1.0, -halvings);
    const double stretch = 1 + fraction * stretch_step_;
    if (stretch < 0.1) continue;
    trial_ = solution_;
    math::add_scaled(fraction * sigma_ / stretch, step_.values(), trial_.values());
    const double value = evaluate(trial_, sigma_ / stretch);
    if (!(value >= value_ - 1e-13 * std::abs(value_))) continue;
    std::swap(solution_, trial_);
    sigma_ /= stretch;
    value_ = value;
    return true;
  }
  evaluate(solution_, sigma_);
  return false;
}

bool PenalizedLikelihood::maximize(Restriction* restriction, double target) {
  if (restriction != nullptr) {
    restriction->update();
    restriction->project(solution_, target / unit_);
  }
  value_ = evaluate(solution_, sigma_);
  for (int iteration = 0; iteration < 500 && sigma_ > 1e-8 && std::isfinite(value_); ++iteration) {
    slopes_ = &rows_.slopes(*law_, z_, states_, widths_, law_->moments().mean);
    double gain = find_step(false, restriction);
    const bool is_newton = gain >= 0;
    if (!is_newton) gain = find_step(true, restriction);
    if (!(gain > 1e-11)) return !std::isnan(gain);
    if (!take_step() && !(is_newton && find_step(true, restriction) >= 0 && take_step())) return gain < 1e-6;
  }
  return false;
}

double PenalizedLikelihood::log_determinant() const {
  const MixedEquations& equations = model_.equations();
  double total = equations.factored().log_determinant();
  for (std::size_t t = 0; t < random_.size(); ++t)
    total += static_cast<double>(equations.effect_columns(t).size()) * std::log(random_[t]);
  return total;
}

const std::vector<double>& PenalizedLikelihood::linearize() {
  const double kappa = law_->fisher_information();
  for (std::size_t i = 0; i < y_.size(); ++i) {
    const RowLikelihood::Slopes& row = (*slopes_)[i];
    // Under long tails a row far past its bound has a score and no curvature, so the score sets a floor.
    row_weights_[i] =
        states_[i] == State::observed ? 1 : std::max({row.slope / kappa, row.psi * row.psi / (25 * kappa), 1e-8});
    working_[i] = fitted_[i][0] + sigma_ * scales_[i] * row.psi / (kappa * row_weights_[i]);
  }
  return working_;
}

}  // namespace lacuna::engine
