#include "engine/study/study_sampler.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace lacuna::engine {

StudySampler::StudySampler(const Scenario& scenario)
    : truth_(scenario.truth),
      losses_(scenario.losses),
      seed_(scenario.inference.seed),
      values_(scenario.experiment.rows),
      states_(values_.size()) {
  if (losses_.dropout.empty()) return;
  const std::vector<Level>& times = truth_.visits->axes[0].codes;
  by_time_.resize(values_.size());
  std::iota(by_time_.begin(), by_time_.end(), 0);
  std::stable_sort(by_time_.begin(), by_time_.end(), [&](auto a, auto b) { return times[a] < times[b]; });
}

core::PhiloxStream StudySampler::stream(Part part) const {
  return {seed_, core::Purpose::replication, replication_, static_cast<std::uint64_t>(part)};
}

TableSample StudySampler::draw(std::size_t replication) {
  replication_ = replication;
  std::fill(states_.begin(), states_.end(), State::observed);
  holes_.clear();

  core::PhiloxStream errors = stream(Part::errors);
  core::PhiloxStream outliers = stream(Part::outliers);
  core::PhiloxStream effects = stream(Part::effects);
  truth_.family != nullptr ? std::fill(values_.begin(), values_.end(), truth_.baseline)
                           : truth_.draw_errors(errors, outliers, values_);
  losses_.missing_slope == 0 ? lose_at_random() : lose_by_error();
  truth_.add_random_effects(effects, values_);
  if (!losses_.dropout.empty()) drop_out();
  for (std::size_t row = 0; row < values_.size(); ++row)
    values_[row] = truth_.plot_means[row] + truth_.sigma * values_[row];
  if (truth_.family != nullptr) truth_.draw_values(errors, truth_.sizes, truth_.dispersion, values_);
  if (losses_.type_two) losses_.type_two->apply(values_, states_, scratch_);
  if (losses_.has_limits()) censor_at_limits();
  return {values_, states_, 0, {}, truth_.sizes};
}

void StudySampler::lose(std::size_t row) {
  if (states_[row] != State::missing) holes_.push_back(static_cast<std::uint32_t>(row));
  states_[row] = State::missing;
}

/// Floyd's method: every set of plots is equally likely.
void StudySampler::lose_at_random() {
  core::PhiloxStream random = stream(Part::holes);
  for (std::size_t last = states_.size() - losses_.missing; last < states_.size(); ++last) {
    const std::size_t pick = random.below(last + 1);
    lose(states_[pick] == State::missing ? last : pick);
  }
}

/// The largest log weights plus Gumbel noise are a sample without replacement, with those weights.
void StudySampler::lose_by_error() {
  numbers_.resize(values_.size());
  stream(Part::holes).uniform(numbers_);
  for (std::size_t row = 0; row < values_.size(); ++row)
    numbers_[row] = losses_.missing_slope * values_[row] - std::log(-std::log(numbers_[row]));
  scratch_.resize(values_.size());
  std::iota(scratch_.begin(), scratch_.end(), 0);
  std::partial_sort(scratch_.begin(), scratch_.begin() + static_cast<std::ptrdiff_t>(losses_.missing), scratch_.end(),
                    [&](auto a, auto b) { return numbers_[a] > numbers_[b]; });
  for (std::size_t k = 0; k < losses_.missing; ++k) lose(scratch_[k]);
}

void StudySampler::drop_out() {
  struct Subject {
    bool has_left = false;
    double latest = 0;  ///< the deviation at its last visit
  };
  std::vector<Subject> subjects(truth_.visits->levels());
  numbers_.resize(values_.size());
  stream(Part::dropout).uniform(numbers_);
  for (const std::uint32_t row : by_time_) {
    Subject& subject = subjects[truth_.visits->codes[row]];
    if (const Level time = truth_.visits->axes[0].codes[row]; time > 0 && !subject.has_left) {
      const double chance = losses_.dropout[time - 1];
      const double odds = chance / (1 - chance) * std::exp(losses_.dropout_slope * subject.latest);
      subject.has_left = numbers_[row] / (1 - numbers_[row]) < odds;
    }
    if (subject.has_left) lose(row);
    if (states_[row] != State::missing) subject.latest = values_[row] - truth_.baseline;
  }
}

void StudySampler::censor_at_limits() {
  core::PhiloxStream random = stream(Part::limits);
  for (const State side : {State::below, State::above}) {
    const std::vector<double>& limits = side == State::below ? losses_.below : losses_.above;
    for (std::size_t row = 0; row < values_.size() && !limits.empty(); ++row) {
      const double limit = limits[limits.size() > 1 ? random.below(limits.size()) : 0];
      if (states_[row] != State::observed || (side == State::below ? values_[row] >= limit : values_[row] <= limit))
        continue;
      values_[row] = limit;
      states_[row] = side;
    }
  }
}

}  // namespace lacuna::engine
