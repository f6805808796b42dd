#include "objective.hpp"

#include <algorithm>
#include <cmath>
#include <lacuna/math/vector.hpp>

namespace em_ml {

using namespace lacuna;

Objective::Objective(const ErrorDistribution& law)
    : law_(law), em_step_(find_capability<EmStep>(law)), mode_(em_step_ != nullptr ? 0 : law.mode()), likelihood_(law) {
  if (const auto* kinked = find_capability<KinkedDensity>(law)) kink_ = kinked->kink();
  if (kink_ && kink_->is_mode) {
    rounded_.emplace(law, kink_->position);
    em_step_ = nullptr;
    mode_ = kink_->position;
  }
}

void Objective::set_radius(double radius) {
  if (rounded_) rounded_->set_radius(radius);
}

In Objective::set_sample(const Sample& sample, In upper) {
  exact_rows_.clear();
  for (std::uint32_t i = 0; kink_ && i < sample.values.size(); ++i) {
    if (sample.censoring.empty() || sample.censoring[i] == Censoring::none) exact_rows_.push_back(i);
  }
  return likelihood_.set_sample(sample.values, sample.censoring, upper);
}

double Objective::narrowest() const {
  double width = intervals() == 0 ? 0 : HUGE_VAL;
  for (const Interval& interval : likelihood_.intervals()) width = std::min(width, interval.upper - interval.lower);
  return width;
}

double Objective::value(In z, double sigma) {
  const Out terms = likelihood_.terms(z, [sigma](std::size_t /*row*/) { return sigma; });
  for (const Interval& interval : likelihood_.intervals()) terms[interval.row] += std::log(sigma);
  if (rounded_) rounded_->log_density(exact_rows_, z, terms);
  return math::sum(terms);
}

void Objective::derivatives(In z, Out psi, Out slope) {
  likelihood_.derivatives(z, psi, slope);
  if (!rounded_) return;
  rounded_->score(exact_rows_, z, psi, slope);
  // Where the tails are exponential, a censored value's slope is 0 but for rounding.
  for (double& value : slope) value = std::max(value, 1e-12);
}

void Objective::safe_weights(In z, In psi, In slope, Out weights) {
  if (intervals() > 0) {
    peaks_.assign(z.begin(), z.end());
    for (const Interval& interval : likelihood_.intervals()) peaks_[interval.row] = peak_of(interval);
    z = peaks_;
  }
  if (em_step_ != nullptr) return em_step_->em_weights(z, weights);
  for (std::size_t i = 0; i < z.size(); ++i) {
    const double distance = std::abs(z[i] - mode_);
    const double secant = std::abs(psi[i]) / std::max(distance, 0.1);
    weights[i] = std::max({secant, slope[i], 1e-6 / (1 + distance * distance)});
  }
}

// A censored row gives its own squares. The exact rows share the law's expected ones, or, where censoring has taken a
// part of the law away from them, the mean of their own.
double Objective::expected_information(In z, In psi, Out location, Out cross) const {
  const Kink kink = kink_.value_or(Kink{});
  std::array<double, 3> shared{law_.fisher_information(), kink.cross_information, kink.scale_information};
  double count = 0;
  for (const std::uint32_t row : exact_rows_) {
    if (exact_rows_.size() == z.size() || std::abs(z[row] - kink.position) < 1e-3) continue;  // ψ has no value there
    const double by_scale = psi[row] * z[row] - 1;
    const std::array own{psi[row] * psi[row], psi[row] * by_scale, by_scale * by_scale};
    ++count;
    for (std::size_t k = 0; k < own.size(); ++k) shared[k] += (own[k] - shared[k]) / count;
  }
  math::multiply(psi, z, cross);
  for (const Interval& interval : likelihood_.intervals()) cross[interval.row] = interval.term.stretch;
  for (const std::uint32_t row : exact_rows_) cross[row] = 0;
  const double from_censored = math::dot(cross, cross);
  for (std::size_t i = 0; i < z.size(); ++i) {
    location[i] = psi[i] * psi[i];
    cross[i] *= psi[i];
  }
  for (const std::uint32_t row : exact_rows_) {
    location[row] = shared[0];
    cross[row] = shared[1];
  }
  return from_censored + shared[2] * static_cast<double>(exact_rows_.size());
}

// Newton's share has the term's own second derivatives, and EM's has those of a parabola at the peak.
Objective::Excess Objective::linearize(In z, In weights, double blend, Out wz, Out a) const {
  Excess excess;
  for (const Interval& interval : likelihood_.intervals()) {
    const std::size_t i = interval.row;
    const math::IntervalTerm& term = interval.term;
    const double peak = peak_of(interval);
    const double safe = weights[i] - (1 - blend) * term.slope;
    const double first = term.stretch + 1;
    const double second = (1 - blend) * (term.stretch_slope - first) + safe * peak * peak;
    wz[i] = (1 - blend) * term.cross + safe * peak;
    a[i] = term.psi - wz[i];
    excess.b += first - second - a[i] * z[i];
    excess.c += second - wz[i] * z[i];
  }
  return excess;
}

}  // namespace em_ml
