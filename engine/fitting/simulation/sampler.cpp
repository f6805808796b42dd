#include "engine/fitting/simulation/sampler.hpp"

#include <lacuna/math/normal.hpp>
#include <lacuna/math/vector.hpp>
#include <numeric>

namespace lacuna::engine {

void Sampler::permute(const Shuffle& shuffle, RandomStream& random) {
  scratch_.resize(values_.size());
  std::iota(scratch_.begin(), scratch_.end(), 0);
  random.uniform(values_);
  const std::vector<core::Rows>& groups = shuffle.groups;
  // Each step of Fisher and Yates's shuffle takes the uniform number of a row of its own.
  const auto pick = [&](std::size_t row, std::size_t last) {
    return std::min(static_cast<std::size_t>(values_[row] * static_cast<double>(last + 1)), last);
  };
  for (std::size_t g = 0; g < groups.size(); ++g) {
    const core::Rows& rows = groups[g];
    const core::Rows& numbered = shuffle.is_table ? groups[0] : rows;
    for (std::size_t k = 1; k < rows.size(); ++k) std::swap(scratch_[rows[k]], scratch_[rows[pick(numbered[k], k)]]);
    if (!shuffle.is_table) continue;
    const core::Rows& other = groups[pick(rows[0], g)];
    for (std::size_t k = 0; k < rows.size(); ++k) std::swap(scratch_[rows[k]], scratch_[other[k]]);
  }
}

TableSample Sampler::permuted_values() {
  const auto gather = [&](const auto& from, auto& to) {
    to.resize(from.size());
    for (std::size_t row = 0; row < to.size(); ++row) to[row] = from[scratch_[row]];
  };
  gather(observed_.values, values_);
  gather(observed_.states, states_);
  gather(observed_.uppers, uppers_);
  gather(observed_.sizes, sizes_);
  return {values_, states_, 0, uppers_, sizes_};
}

TableSample Sampler::draw(const Population& population, RandomStream& random) {
  const Span<const State> pattern = observed_.states;
  values_.assign(pattern.size(), 0);
  if (const std::optional<Shuffle>& shuffle = population.shuffle) {
    permute(*shuffle, random);
    if (shuffle->errors.empty()) return permuted_values();
    double shift = 0;
    math::sample_normal(random, {&shift, 1});
    for (std::size_t row = 0; row < values_.size(); ++row)
      values_[row] = shuffle->errors[scratch_[row]] + shuffle->mean_sd * shift;
  } else if (population.family == nullptr) {
    population.draw_errors(random, random, values_);
  }
  population.add_random_effects(random, values_);
  if (!population.means.empty()) math::add_scaled(1, population.means, values_);
  if (population.family != nullptr) {
    for (double& value : values_) value *= population.sigma;
    population.draw_values(random, observed_.sizes, population.sigma * population.sigma, values_);
  }
  if (!scheme_.censors()) return {values_, pattern, 0, {}, observed_.sizes};

  states_.resize(pattern.size());
  for (std::size_t row = 0; row < pattern.size(); ++row)
    states_[row] = pattern[row] == State::missing ? State::missing : State::observed;
  if (scheme_.type_two != nullptr) {
    scheme_.type_two->apply(values_, states_, scratch_);
  } else {
    scheme_.limits->apply(population.sigma, random, values_, states_, uppers_);
  }
  return {values_, states_, 0, uppers_};
}

}  // namespace lacuna::engine
