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
      intervals_(law) {}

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
  return math::sum(terms_);
}

void Objective::derivatives(In z, Out psi, Out slope) const {
  law_.score(z, psi, slope);
  for (const Tail* tail : {&left_, &right_}) {
    for (std::size_t k = 0; k < tail->rows.size(); ++k) {
      const std::uint32_t row = tail->rows[k];
      slope[row] = tail->hazard[k] * (tail->hazard[k] - psi[row]);
      psi[row] = tail->hazard[k];
    }
  }
  intervals_.derivatives(psi, slope);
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

}  // namespace em_ml
