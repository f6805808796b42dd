#include "objective.hpp"

#include <algorithm>
#include <cmath>
#include <lacuna/math/vector.hpp>

namespace em_ml {

using namespace lacuna;

Objective::Objective(const ErrorDistribution& law, std::size_t rows)
    : law_(law),
      em_step_(find_capability<EmStep>(law)),
      mode_(em_step_ != nullptr ? 0 : law.mode()),
      terms_(rows),
      intervals_(law) {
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
  const Span<const Censoring> censoring = sample.censoring;
  left_.rows.clear();
  right_.rows.clear();
  for (std::uint32_t i = 0; i < censoring.size(); ++i) {
    if (censoring[i] == Censoring::none || (!upper.empty() && std::isfinite(upper[i]))) continue;
    (censoring[i] == Censoring::left ? left_ : right_).rows.push_back(i);
  }
  for (Tail* tail : {&left_, &right_}) {
    for (auto* values : {&tail->z, &tail->log_probability, &tail->hazard}) values->resize(tail->rows.size());
  }
  exact_rows_.clear();
  for (std::uint32_t i = 0; kink_ && i < terms_.size(); ++i) {
    if (censoring.empty() || censoring[i] == Censoring::none) exact_rows_.push_back(i);
  }
  return intervals_.set(sample.values, upper);
}

void Objective::evaluate(Tail& tail, bool is_left, In z) {
  if (tail.rows.empty()) return;
  for (std::size_t k = 0; k < tail.rows.size(); ++k) tail.z[k] = z[tail.rows[k]];
  if (is_left) {
    law_.log_cdf(tail.z, tail.log_probability);
  } else {
    law_.log_survival(tail.z, tail.log_probability);
  }
  for (std::size_t k = 0; k < tail.rows.size(); ++k) {
    double& term = terms_[tail.rows[k]];
    tail.hazard[k] = (is_left ? -1 : 1) * std::exp(term - tail.log_probability[k]);
    term = tail.log_probability[k];
  }
}

double Objective::value(In z, double sigma) {
  law_.log_density(z, terms_);
  evaluate(left_, true, z);
  evaluate(right_, false, z);
  intervals_.evaluate(z, sigma, terms_);
  if (rounded_) rounded_->log_density(exact_rows_, z, terms_);
  return math::sum(terms_);
}

void Objective::derivatives(In z, Out psi, Out slope) {
  law_.score(z, psi, slope);
  for (const Tail* tail : {&left_, &right_}) {
    for (std::size_t k = 0; k < tail->rows.size(); ++k) {
      const std::uint32_t row = tail->rows[k];
      slope[row] = tail->hazard[k] * (tail->hazard[k] - psi[row]);
      psi[row] = tail->hazard[k];
    }
  }
  intervals_.derivatives(psi, slope);
  if (!rounded_) return;
  rounded_->score(exact_rows_, z, psi, slope);
  // Where the tails are exponential, a censored value's slope is 0 but for rounding.
  for (double& value : slope) value = std::max(value, 1e-12);
}

void Objective::safe_weights(In z, In psi, In slope, Out weights) {
  if (!intervals_.empty()) {
    std::copy(z.begin(), z.end(), terms_.begin());
    intervals_.move_to_peaks(terms_);
    z = terms_;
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
  intervals_.stretches(cross);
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

}  // namespace em_ml
