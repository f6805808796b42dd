#include "engine/fitting/simulation/sampler.hpp"

#include <lacuna/math/vector.hpp>

namespace lacuna::engine {

TableSample Sampler::draw(const Population& population, RandomStream& random) {
  values_.assign(pattern_.size(), 0);
  if (population.family == nullptr) population.draw_errors(random, random, values_);
  population.add_random_effects(random, values_);
  if (!population.means.empty()) math::add_scaled(1, population.means, values_);
  if (population.family != nullptr) {
    for (double& value : values_) value *= population.sigma;
    population.draw_values(random, sizes_, population.sigma * population.sigma, values_);
  }
  if (!scheme_.censors()) return {values_, pattern_, 0, {}, sizes_};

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
