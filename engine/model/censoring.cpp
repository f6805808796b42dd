#include "engine/model/censoring.hpp"

#include <algorithm>
#include <numeric>

namespace lacuna::engine {

TypeTwoCensoring::TypeTwoCensoring(const Experiment& experiment)
    : rows_(experiment.rows),
      is_pivotal_(experiment.has_one_variance() && experiment.tested_terms().size() == experiment.terms.size() &&
                  (experiment.terms.empty() || experiment.terms.back().kind == TermKind::treatment)) {
  const Combinations treatments = experiment.combine(experiment.treatment_factors_or_random());
  const std::vector<Level>& cells = treatments.codes;
  smallest.resize(treatments.size());
  largest.resize(treatments.size());
  starts_.resize(treatments.size() + 1);
  for (const Level cell : cells) ++starts_[cell + 1];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  std::vector<std::uint32_t> next = starts_;
  for (std::uint32_t row = 0; row < cells.size(); ++row) rows_[next[cells[row]]++] = row;
}

bool TypeTwoCensoring::apply(Out values, Span<State> states, std::vector<std::uint32_t>& scratch) const {
  bool broke_tie = false;
  for (std::size_t t = 0; t < smallest.size(); ++t) {
    scratch.clear();
    for (const std::uint32_t row : rows_of(t)) {
      if (states[row] != State::missing) scratch.push_back(row);
    }
    if (scratch.empty() || smallest[t] + largest[t] == 0) continue;
    std::sort(scratch.begin(), scratch.end(),
              [&](std::uint32_t a, std::uint32_t b) { return std::pair(values[a], a) < std::pair(values[b], b); });
    const std::size_t low = std::min(smallest[t], scratch.size() - 1);
    const std::size_t high = scratch.size() - 1 - std::min(largest[t], scratch.size() - 1 - low);
    for (std::size_t k = 0; k < scratch.size(); ++k) {
      if (k >= low && k <= high) continue;
      const double bound = values[scratch[k < low ? low : high]];
      broke_tie = broke_tie || values[scratch[k]] == bound;
      values[scratch[k]] = bound;
      states[scratch[k]] = k < low ? State::below : State::above;
    }
  }
  return broke_tie;
}

namespace {

/// Returns whether it dropped any.
bool drop_unbounded(const Experiment& experiment, std::size_t term, Span<const State> states, core::Rows& rows,
                    std::vector<UnboundedLevel>* unbounded) {
  constexpr unsigned kBelow = 1;
  constexpr unsigned kAbove = 4;
  const core::TermColumns& data = experiment.terms[term].data;
  thread_local std::vector<std::uint8_t> seen;
  seen.assign(data.levels, 0);
  for (const std::uint32_t row : rows)
    seen[data.codes[row]] |= 1U << static_cast<unsigned>(static_cast<int>(states[row]) + 1);
  for (std::size_t cell = 0; cell < seen.size() && unbounded != nullptr; ++cell) {
    if (seen[cell] == kBelow || seen[cell] == kAbove)
      unbounded->push_back({term, cell, seen[cell] == kBelow ? State::below : State::above});
  }
  return std::erase_if(rows, [&](std::uint32_t row) {
           return seen[data.codes[row]] == kBelow || seen[data.codes[row]] == kAbove;
         }) > 0;
}

}  // namespace

State side_of(const Experiment& experiment, const TableSample& sample, std::size_t row) {
  if (!experiment.family || sample.states[row] != State::observed) return sample.states[row];
  if (sample.values[row] == 0) return State::below;
  return experiment.family->has_totals() && sample.values[row] == sample.sizes[row] ? State::above : State::observed;
}

void select_rows(const Experiment& experiment, const TableSample& sample, bool uses_censored, core::Rows& rows,
                 std::vector<UnboundedLevel>* unbounded) {
  std::vector<State> sides(experiment.family ? sample.states.size() : 0);
  for (std::size_t row = 0; row < sides.size(); ++row) sides[row] = side_of(experiment, sample, row);
  const Span<const State> states = experiment.family ? sides : sample.states;
  uses_censored = uses_censored || experiment.family;
  rows.resize(states.size());
  std::size_t count = 0;
  std::size_t observed = 0;
  for (std::uint32_t row = 0; row < states.size(); ++row) {
    rows[count] = row;
    observed += static_cast<std::size_t>(states[row] == State::observed);
    count += static_cast<std::size_t>(uses_censored ? states[row] != State::missing : states[row] == State::observed);
  }
  rows.resize(count);
  // Dropping one level's rows can leave another with censored values only.
  for (bool dropped = count > observed; dropped;) {
    dropped = false;
    for (std::size_t t = 0; t < experiment.terms.size(); ++t) {
      if (experiment.terms[t].data.is_factor() && drop_unbounded(experiment, t, states, rows, unbounded))
        dropped = true;
    }
  }
}

}  // namespace lacuna::engine
