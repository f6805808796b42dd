#include "engine/study/study_sampler.hpp"

#include <algorithm>
#include <cmath>
#include <lacuna/math/normal.hpp>
#include <numeric>

namespace lacuna::engine {

StudySampler::StudySampler(const Scenario& scenario)
    : truth_(scenario.truth),
      losses_(scenario.losses),
      seed_(scenario.inference.seed),
      values_(scenario.experiment.rows),
      states_(values_.size()) {
  if (losses_.dropout.empty()) return;
  const std::vector<Level>& times = truth_.visits->time.codes;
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

  draw_errors();
  losses_.missing_slope == 0 ? lose_at_random() : lose_by_error();
  add_random_effects();
  if (!losses_.dropout.empty()) drop_out();
  for (std::size_t row = 0; row < values_.size(); ++row)
    values_[row] = truth_.plot_means[row] + truth_.sigma * values_[row];
  if (losses_.type_two) losses_.type_two->apply(values_, states_, scratch_);
  if (losses_.has_limits()) censor_at_limits();
  return {values_, states_};
}

/// Correlations and scales act about the law's mean, so that they move no expected response.
void StudySampler::draw_errors() {
  const double centre = truth_.law->has_moments() ? truth_.law->moments().mean : 0;
  core::PhiloxStream random = stream(Part::errors);
  const std::size_t times = truth_.time_root.rows();
  numbers_.resize(times > 0 ? truth_.visits->subject.levels() * times : 0);
  truth_.law->sample(random, times > 0 ? numbers_ : values_);
  for (std::size_t row = 0; times > 0 && row < values_.size(); ++row) {
    const double* own = &numbers_[truth_.visits->subject.codes[row] * times];
    const Level time = truth_.visits->time.codes[row];
    values_[row] = centre;
    for (Level k = 0; k <= time; ++k) values_[row] += (own[k] - centre) * truth_.time_root[k][time];
  }

  numbers_.resize(truth_.outlier_fraction > 0 ? values_.size() : 0);
  stream(Part::outliers).uniform(numbers_);
  for (std::size_t row = 0; row < numbers_.size(); ++row) {
    if (numbers_[row] < truth_.outlier_fraction) values_[row] *= truth_.outlier_scale;
  }
  for (std::size_t row = 0; row < truth_.plot_scales.size(); ++row)
    values_[row] = centre + truth_.plot_scales[row] * (values_[row] - centre);
}

void StudySampler::add_random_effects() {
  core::PhiloxStream random = stream(Part::effects);
  for (const auto& [groups, variance] : truth_.components) {
    numbers_.resize(groups.levels());
    math::sample_normal(random, numbers_);
    const double deviation = std::sqrt(variance);
    for (std::size_t row = 0; row < values_.size(); ++row) values_[row] += deviation * numbers_[groups.codes[row]];
  }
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
  std::vector<Subject> subjects(truth_.visits->subject.levels());
  numbers_.resize(values_.size());
  stream(Part::dropout).uniform(numbers_);
  for (const std::uint32_t row : by_time_) {
    Subject& subject = subjects[truth_.visits->subject.codes[row]];
    if (const Level time = truth_.visits->time.codes[row]; time > 0 && !subject.has_left) {
      const double chance = losses_.dropout[time - 1];
      const double odds = chance / (1 - chance) * std::exp(losses_.dropout_slope * subject.latest);
      subject.has_left = numbers_[row] / (1 - numbers_[row]) < odds;
    }
    if (subject.has_left) lose(row);
    if (states_[row] != State::missing) subject.latest = values_[row];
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
