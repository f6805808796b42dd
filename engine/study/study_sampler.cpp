#include "engine/study/study_sampler.hpp"

#include <algorithm>

#include "core/laws/philox_stream.hpp"

namespace lacuna::engine {

StudySampler::StudySampler(const Scenario& scenario)
    : scenario_(scenario),
      values_(scenario.experiment.rows),
      uniform_(scenario.outlier_fraction > 0 ? values_.size() : 0),
      states_(values_.size()) {}

TableSample StudySampler::draw(std::size_t replication) {
  enum Part : std::uint64_t { errors, holes, outliers };
  const auto stream = [&](Part part) {
    return core::PhiloxStream(scenario_.inference.seed, core::Purpose::replication, replication, part);
  };

  core::PhiloxStream for_errors = stream(errors);
  scenario_.error_law->sample(for_errors, values_);
  stream(outliers).uniform(uniform_);
  for (std::size_t row = 0; row < uniform_.size(); ++row) {
    if (uniform_[row] < scenario_.outlier_fraction) values_[row] *= scenario_.outlier_scale;
  }
  for (std::size_t row = 0; row < values_.size(); ++row) values_[row] += scenario_.plot_means[row];

  // Floyd's method: every set of plots is equally likely.
  std::fill(states_.begin(), states_.end(), State::observed);
  holes_.clear();
  core::PhiloxStream for_holes = stream(holes);
  for (std::size_t last = states_.size() - scenario_.missing; last < states_.size(); ++last) {
    const std::size_t pick = for_holes.below(last + 1);
    holes_.push_back(static_cast<std::uint32_t>(states_[pick] == State::missing ? last : pick));
    states_[holes_.back()] = State::missing;
  }
  if (scenario_.censoring) scenario_.censoring->apply(values_, states_, scratch_);
  return {values_, states_};
}

}  // namespace lacuna::engine
