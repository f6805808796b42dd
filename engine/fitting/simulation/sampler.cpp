#include "engine/fitting/simulation/sampler.hpp"

#include <lacuna/math/normal.hpp>

namespace lacuna::engine {

void Sampler::correlate(const Block& root, RandomStream& random) {
  const RepeatedMeasures& repeated = *experiment_.repeated;
  normals_.resize(repeated.subject.levels() * root.rows());
  math::sample_normal(random, normals_);
  for (std::size_t row = 0; row < values_.size(); ++row) {
    const double* own = &normals_[repeated.subject.codes[row] * root.rows()];
    values_[row] = 0;
    for (Level k = 0; k <= repeated.time.codes[row]; ++k) values_[row] += own[k] * root[k][repeated.time.codes[row]];
  }
}

TableSample Sampler::draw(const Population& population, RandomStream& random) {
  values_.resize(pattern_.size());
  if (population.time_root.rows() > 0) {
    correlate(population.time_root, random);
  } else {
    population.law->sample(random, values_);
  }
  if (!population.scales.empty()) {
    const double mean = population.law->moments().mean;
    for (std::size_t row = 0; row < values_.size(); ++row)
      values_[row] = mean + population.scales[experiment_.variance_groups->codes[row]] * (values_[row] - mean);
  }
  for (std::size_t t = 0; t < population.deviations.size(); ++t) {
    const RandomTerm& term = experiment_.random[t];
    normals_.resize(term.levels());
    math::sample_normal(random, normals_);
    for (std::size_t row = 0; row < values_.size(); ++row)
      values_[row] += population.deviations[t] * normals_[term.codes[row]];
  }
  if (!population.means.empty()) math::add_scaled(1, population.means, values_);
  if (!scheme_.censors()) return {values_, pattern_};

  states_.resize(pattern_.size());
  for (std::size_t row = 0; row < pattern_.size(); ++row)
    states_[row] = pattern_[row] == State::missing ? State::missing : State::observed;
  if (scheme_.type_two != nullptr) {
    scheme_.type_two->apply(values_, states_, scratch_);
  } else {
    scheme_.limits->apply(population.sigma, random, values_, states_, uppers_);
  }
  return {values_, states_, 0, uppers_};
}

}  // namespace lacuna::engine
