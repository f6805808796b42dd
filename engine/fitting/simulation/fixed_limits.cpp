#include "engine/fitting/simulation/fixed_limits.hpp"

#include <algorithm>
#include <cmath>

namespace lacuna::engine {

FixedLimits::FixedLimits(const TableSample& observed)
    : sides_{read_side(observed, State::below), read_side(observed, State::above)} {
  if (!observed.uppers.empty()) read_intervals(observed);
}

FixedLimits::Side FixedLimits::read_side(const TableSample& observed, State side) {
  const double sign = side == State::below ? 1 : -1;
  const std::size_t rows = observed.values.size();
  const auto value = [&](std::size_t row) {
    return sign * (side == State::above && observed.states[row] == State::between ? observed.uppers[row]
                                                                                  : observed.values[row]);
  };
  Side result;
  for (std::size_t row = 0; row < rows; ++row) {
    if (observed.states[row] == side) result.limits.push_back(value(row));
  }
  if (result.limits.empty()) return result;
  std::sort(result.limits.begin(), result.limits.end(), std::greater<>());
  result.limits.erase(std::unique(result.limits.begin(), result.limits.end()), result.limits.end());

  // A limit's hazard is the share that it censored, of the rows known to be at or under it.
  std::vector<double> censored(result.limits.size());
  std::vector<double> first_passed(result.limits.size() + 1);
  result.nearest.resize(rows);
  result.is_known.resize(rows);
  for (std::size_t row = 0; row < rows; ++row) {
    if (observed.states[row] == State::missing) continue;
    const auto nearest = std::lower_bound(result.limits.begin(), result.limits.end(), value(row), std::greater<>()) -
                         result.limits.begin();
    result.nearest[row] = static_cast<std::uint32_t>(nearest);
    result.is_known[row] = observed.states[row] == side;
    ++(observed.states[row] == side ? censored : first_passed)[nearest];
  }
  std::vector<double> hazards(censored.size());
  double under = 0;
  for (std::size_t j = censored.size(); j-- > 0;) {
    under += censored[j] + first_passed[j + 1];
    hazards[j] = censored[j] / under;
  }
  for (const double hazard : hazards) result.passed.push_back(result.passed.back() * (1 - hazard));
  return result;
}

/// An interval with no exact value in it is a class into which every row would have been put.
void FixedLimits::read_intervals(const TableSample& observed) {
  std::vector<double> exact;
  std::vector<Interval> all;
  for (std::size_t row = 0; row < observed.values.size(); ++row) {
    if (observed.states[row] == State::observed) exact.push_back(observed.values[row]);
    if (observed.states[row] == State::between) all.push_back({observed.values[row], observed.uppers[row], row});
  }
  std::sort(exact.begin(), exact.end());
  std::sort(all.begin(), all.end());
  for (const Interval& interval : all) {
    if (!shared_.empty() && shared_.back().lower == interval.lower && shared_.back().upper == interval.upper) continue;
    const auto inside = std::upper_bound(exact.begin(), exact.end(), interval.lower);
    const bool is_class = (inside == exact.end() || *inside >= interval.upper) &&
                          (shared_.empty() || shared_.back().upper <= interval.lower);
    is_class ? shared_.push_back({interval.lower, interval.upper, kNoRow}) : own_.push_back(interval);
  }
}

void FixedLimits::apply(double sigma, RandomStream& random, Out values, Span<State> states,
                        std::vector<double>& uppers) const {
  uppers.clear();
  for (const State state : {State::below, State::above}) {
    const Side& side = sides_[state == State::below ? 0 : 1];
    const double sign = state == State::below ? 1 : -1;
    for (std::size_t row = 0; row < side.nearest.size(); ++row) {
      std::size_t chosen = side.nearest[row];
      if (states[row] != State::observed || chosen == side.limits.size()) continue;
      if (!side.is_known[row] && side.passed[chosen + 1] > 0) {
        double chance = 0;
        random.uniform({&chance, 1});
        chosen =
            std::upper_bound(side.passed.begin(), side.passed.end(), chance * side.passed[chosen], std::greater<>()) -
            side.passed.begin() - 1;
      }
      if (chosen == side.limits.size() || sign * values[row] * sigma >= side.limits[chosen]) continue;
      values[row] = sign * side.limits[chosen] / sigma;
      states[row] = state;
    }
  }
  const auto put_in = [&](const Interval& interval, std::size_t row) {
    if (states[row] != State::observed || values[row] * sigma < interval.lower || values[row] * sigma > interval.upper)
      return;
    uppers.resize(values.size());
    values[row] = interval.lower / sigma;
    uppers[row] = interval.upper / sigma;
    states[row] = State::between;
  };
  for (const Interval& interval : own_) put_in(interval, interval.row);
  for (std::size_t row = 0; row < values.size() && !shared_.empty(); ++row) {
    const auto found = std::partition_point(shared_.begin(), shared_.end(),
                                            [&](const Interval& i) { return i.upper < values[row] * sigma; });
    if (found != shared_.end()) put_in(*found, row);
  }
}

}  // namespace lacuna::engine
