#include "ascent.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <lacuna/math/vector.hpp>

namespace em_ml {

using namespace lacuna;

namespace {

constexpr double kTolerance = 1e-9;
constexpr double kCollapse = 1e-8;
/// The share of EM in a step, from Newton's to pure EM.
constexpr std::array kBlends{0.0, 0.002, 0.02, 0.125, 0.4, 1.0};
/// Longer steps than this, in units of σ, could cross to another maximum than the one that EM reaches.
constexpr double kTrustRadius = 0.5;
/// Over how many standard deviations a kink is rounded off.
constexpr std::array kRadii{0.3, 0.05, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7};

/// wz, and the intercepts a = ψ − wz of the lines that stand in for ψ.
LACUNA_VECTORIZED void linearize(In z, In psi, In w, Out wz, Out a) {
  for (std::size_t i = 0; i < z.size(); ++i) {
    wz[i] = w[i] * z[i];
    a[i] = psi[i] - w[i] * z[i];
  }
}

LACUNA_VECTORIZED void combine(double left, In x, double right, In y, Out result) {
  for (std::size_t i = 0; i < x.size(); ++i) result[i] = left * x[i] + right * y[i];
}

LACUNA_VECTORIZED bool none_negative(In x) {
  std::int64_t negative = 0;
  for (const double value : x) negative |= static_cast<std::int64_t>(value < 0);
  return negative == 0;
}

double median_in_place(Out values) {
  double* middle = values.begin() + values.size() / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

}  // namespace

ModelFit::ModelFit(const Model& fitted)
    : model(fitted),
      solver(fitted.new_solver()),
      beta(fitted.coefficients()),
      k(beta),
      step(beta),
      cross_wz(beta),
      cross_a(beta) {}

Ascent::Ascent(const ErrorDistribution& law, std::size_t rows, int max_iterations)
    : objective_(law), moments_(law.moments()), max_iterations_(max_iterations) {
  for (auto* values : {&z_, &trial_, &psi_, &slope_, &safe_, &blended_, &weighted_z_, &intercepts_, &shift_}) {
    values->resize(rows);
  }
}

void Ascent::set_sample(const Sample& sample, In upper) { y_ = objective_.set_sample(sample, upper); }

void Ascent::start_from_least_squares(ModelFit& fit, double error_df) {
  fit.solver->least_squares(y_, fit.beta, z_);
  fit.sigma = std::sqrt(math::dot(z_, z_) / error_df / moments_.variance);
  fit.sigma = std::max(fit.sigma, objective_.narrowest() / 4);  // their points may fit exactly
  fit.model.add_constant(-fit.sigma * moments_.mean, fit.beta);
}

void Ascent::start_from(ModelFit& fit, const ModelFit& smaller) {
  smaller.model.predict(smaller.beta, trial_);
  fit.solver->least_squares(trial_, fit.beta, z_);
  fit.sigma = smaller.sigma;
}

double Ascent::move_to(const ModelFit& fit) {
  fit.model.predict(fit.beta, shift_);
  const double inverse = 1 / fit.sigma;
  for (std::size_t i = 0; i < z_.size(); ++i) z_[i] = (y_[i] - shift_[i]) * inverse;
  return objective_.value(z_, fit.sigma);
}

// With K = (X'WX)⁻¹X'Wz, D = (X'WX)⁻¹X'a, B = a'(z − XK) and C = (z − XK)'W(z − XK), the stretch s solves
// Cs² + Bs = m, and δ = sK + D.
bool Ascent::propose(ModelFit& fit, In weights, double blend, double m, Step& step) {
  if (!fit.solver->factor(weights)) return false;
  linearize(z_, psi_, weights, weighted_z_, intercepts_);
  const Objective::Excess excess = objective_.linearize(z_, weights, blend, weighted_z_, intercepts_);
  fit.model.cross(weighted_z_, fit.cross_wz);
  fit.model.cross(intercepts_, fit.cross_a);
  fit.solver->solve(fit.cross_wz, fit.k);
  fit.solver->solve(fit.cross_a, fit.step);
  const double b = math::dot(intercepts_, z_) - math::dot(fit.cross_a, fit.k) + excess.b;
  const double c = math::dot(weighted_z_, z_) - math::dot(fit.cross_wz, fit.k) + excess.c;
  const double root = std::sqrt(b * b + 4 * c * m);
  step.stretch = b >= 0 ? 2 * m / (b + root) : (root - b) / (2 * c);
  if (!(step.stretch > 0) || std::isinf(step.stretch)) return false;
  if (objective_.is_rounded()) {
    step.gain = (step.stretch - 1) * (m - b - c) + math::dot(fit.cross_wz, fit.k) + 2 * math::dot(fit.cross_a, fit.k) +
                math::dot(fit.cross_a, fit.step);
  }
  math::add_scaled(step.stretch, fit.k, fit.step);
  fit.model.predict(fit.step, shift_);
  step.size = std::max(math::largest_magnitude(shift_), std::abs(step.stretch - 1));
  return std::isfinite(step.size);
}

bool Ascent::accept(ModelFit& fit, double m, const Step& step, double fraction) {
  const double stretch = 1 + fraction * (step.stretch - 1);
  const double sigma = fit.sigma / stretch;
  combine(stretch, z_, -fraction, shift_, trial_);
  const double objective = objective_.value(trial_, sigma) - m * std::log(sigma);
  const double rounding = 1e-14 * (std::abs(fit.objective) + 16 * static_cast<double>(z_.size()));
  if (!(objective >= fit.objective - rounding)) return false;
  z_.swap(trial_);
  math::add_scaled(fraction * sigma, fit.step, fit.beta);
  fit.sigma = sigma;
  fit.objective = objective;
  return true;
}

Ascent::Outcome Ascent::try_step(ModelFit& fit, double m, double blend, bool concave) {
  In weights = slope_;
  if (blend > 0) {
    if (!has_safe_weights_) objective_.safe_weights(z_, psi_, slope_, safe_);
    has_safe_weights_ = true;
    combine(1 - blend, slope_, blend, safe_, blended_);
    weights = blended_;
  }
  Step step;
  if (!propose(fit, weights, blend, m, step)) return Outcome::rejected;
  if (step.size < kTolerance) {
    math::add_scaled(fit.sigma, fit.step, fit.beta);
    fit.sigma /= step.stretch;
    return Outcome::converged;
  }
  // Between kinks the likelihood can be level, so there a long step is no sign that the maximum is far.
  if (objective_.is_rounded() && std::abs(step.gain) < least_gain_) {
    accept(fit, m, step, 1);
    return Outcome::converged;
  }
  if (blend > 0 && !concave) {
    // Two values far apart leave their level on a saddle, midway. A slight lean upward leaves it the same way
    // whatever the row order, where rounding would choose at random.
    const double lean = 1e-6 * std::min(step.size, 1.0);
    fit.model.add_constant(lean, fit.step);
    for (double& shift : shift_) shift += lean;
  }
  if (blend < 1 && !concave) {
    return step.size <= kTrustRadius && accept(fit, m, step, 1) ? Outcome::moved : Outcome::rejected;
  }
  double fraction = blend < 1 ? std::min(1.0, 2 * kTrustRadius / step.size) : 1;
  for (int halvings = 0; halvings < (blend < 1 && !objective_.is_rounded() ? 6 : 40); ++halvings, fraction /= 2) {
    if (accept(fit, m, step, fraction)) return Outcome::moved;
  }
  return Outcome::rejected;
}

// A kink is rounded off less and less, and each maximum is the start for the next.
void Ascent::climb(ModelFit& fit, double m) {
  fit.iterations = 0;
  if (!objective_.is_rounded()) return ascend(fit, m);
  double radius = 0;
  for (const double share : kRadii) {
    radius = share * std::sqrt(moments_.variance);
    least_gain_ = 1e-3 * share;
    objective_.set_radius(radius);
    ascend(fit, m);
    if (fit.status == FitStatus::refused) return;
  }
  objective_.set_radius(0);
  fit.objective = move_to(fit) - m * std::log(fit.sigma);
  objective_.set_radius(radius);
}

void Ascent::ascend(ModelFit& fit, double m) {
  fit.status = FitStatus::refused;
  if (!(fit.sigma > 0)) return;
  double floor = kCollapse * fit.sigma;
  double refreshed_at = fit.sigma;
  fit.objective = move_to(fit) - m * std::log(fit.sigma);
  std::size_t rung = kBlends.size() - 1;
  Outcome outcome = Outcome::moved;
  // With no power of σ left, the objective can level off as σ falls, and have its supremum at 0.
  const bool may_level_off = m == static_cast<double>(objective_.intervals());
  while (outcome == Outcome::moved && fit.iterations < max_iterations_) {
    const double sigma_before = fit.sigma;
    const double objective_before = fit.objective;
    objective_.derivatives(z_, psi_, slope_);
    has_safe_weights_ = false;
    const bool concave = none_negative(slope_);
    if (concave || fit.iterations == 1) {
      rung = 0;
    } else if (fit.iterations > 1) {
      rung -= std::min<std::size_t>(rung, 2);
    }
    while ((outcome = try_step(fit, m, kBlends[rung], concave)) == Outcome::rejected && rung + 1 < kBlends.size())
      ++rung;
    ++fit.iterations;
    // A gross outlier inflates the start, so σ may rightly fall far below it; the other values set the floor then.
    if (fit.sigma < floor) floor = std::min(floor, kCollapse * typical_deviation());
    if (fit.sigma < floor) return;
    if (may_level_off) {
      const bool fell_for_nothing = fit.sigma < 0.999 * sigma_before && fit.objective < objective_before + 1e-11;
      if (fell_for_nothing || std::abs(try_half_sigma(fit, m)) < 1e-9) return;
    }
    if (fit.sigma < refreshed_at / 64) {  // z is updated in place, and its rounding grows as σ falls
      fit.objective = move_to(fit) - m * std::log(fit.sigma);
      refreshed_at = fit.sigma;
    }
  }
  fit.status = outcome == Outcome::converged ? FitStatus::converged : FitStatus::not_converged;
}

/// Halves σ if the objective gains by it, and returns the gain.
double Ascent::try_half_sigma(ModelFit& fit, double m) {
  fit.sigma /= 2;
  const double gain = move_to(fit) - m * std::log(fit.sigma) - fit.objective;
  if (!(gain > 0)) fit.sigma *= 2;
  fit.objective = move_to(fit) - m * std::log(fit.sigma);
  return gain;
}

/// The median of the nonzero distances from the median.
double Ascent::typical_deviation() {
  std::copy(y_.begin(), y_.end(), trial_.begin());
  const double centre = median_in_place(trial_);
  std::size_t count = 0;
  for (const double value : y_) {
    if (value != centre) trial_[count++] = std::abs(value - centre);
  }
  return count > 0 ? median_in_place({trial_.data(), count}) : 1;
}

bool Ascent::factor_information(ModelFit& fit) {
  move_to(fit);
  objective_.derivatives(z_, psi_, slope_);
  if (objective_.kink()) expected_scale_information_ = objective_.expected_information(z_, psi_, slope_, weighted_z_);
  return fit.solver->factor(slope_);
}

double Ascent::scale_information(ModelFit& fit, double m) {
  double information = expected_scale_information_;
  if (!objective_.kink()) {
    math::multiply(slope_, z_, weighted_z_);
    const Objective::Excess excess = objective_.linearize(z_, slope_, 0, weighted_z_, intercepts_);
    information = m + math::dot(weighted_z_, z_) + excess.c;
  }
  fit.model.cross(weighted_z_, fit.cross_wz);
  fit.solver->solve(fit.cross_wz, fit.k);
  return information - math::dot(fit.cross_wz, fit.k);
}

void Ascent::safe_weights(const ModelFit& fit, Out weights) {
  move_to(fit);
  objective_.derivatives(z_, psi_, slope_);
  objective_.safe_weights(z_, psi_, slope_, weights);
}

}  // namespace em_ml
