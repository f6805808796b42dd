#include "core/solver/indicators.hpp"

#include <algorithm>
#include <lacuna/math/vector.hpp>

namespace lacuna::core {
namespace {

constexpr std::size_t kLongRun = 8;

LACUNA_VECTORIZED void add_runs(In v, const Level* codes, Span<const std::uint32_t> ends, double* totals) {
  std::size_t first = 0;
  for (const std::size_t last : ends) {
    totals[codes[first]] += math::lane_sum(first, last, [v](std::size_t i) { return v[i]; });
    first = last;
  }
}

}  // namespace

Indicators::Indicators(std::vector<Level> codes, std::size_t levels) : codes_(std::move(codes)), levels_(levels) {
  constexpr std::size_t kRunsOfGrace = 64;
  for (auto at = codes_.begin(); at != codes_.end();) {
    at = std::find_if(at, codes_.end(), [level = *at](Level code) { return code != level; });
    run_ends_.push_back(static_cast<std::uint32_t>(at - codes_.begin()));
    if (run_ends_.size() * kLongRun > std::min(codes_.size(), run_ends_.back() + kRunsOfGrace * kLongRun)) {
      run_ends_ = std::vector<std::uint32_t>();
      return;
    }
  }
}

void Indicators::add_totals(In v, double* totals) const {
  const Level* codes = codes_.data();
  if (!run_ends_.empty()) return add_runs(v, codes, run_ends_, totals);
  for (std::size_t i = 0; i < v.size(); ++i) totals[codes[i]] += v[i];
}

void Indicators::expand(const double* __restrict effects, Out values) const {
  const Level* codes = codes_.data();
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = effects[codes[i]];
}

void Indicators::expand_with(const double* __restrict effects, const Indicators& other, const double* __restrict others,
                             Out values) const {
  const Level* codes = codes_.data();
  const Level* other_codes = other.codes_.data();
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = effects[codes[i]] + others[other_codes[i]];
}

void Indicators::add_expanded(const double* __restrict effects, Out values) const {
  const Level* codes = codes_.data();
  for (std::size_t i = 0; i < values.size(); ++i) values[i] += effects[codes[i]];
}

}  // namespace lacuna::core
