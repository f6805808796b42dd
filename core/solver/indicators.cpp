#include "core/solver/indicators.hpp"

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
  std::size_t runs = 1;
  for (std::size_t i = 1; i < codes_.size(); ++i) runs += static_cast<std::size_t>(codes_[i] != codes_[i - 1]);
  if (runs * kLongRun > codes_.size()) return;
  run_ends_.reserve(runs);
  for (std::size_t i = 1; i <= codes_.size(); ++i) {
    if (i == codes_.size() || codes_[i] != codes_[i - 1]) run_ends_.push_back(static_cast<std::uint32_t>(i));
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

void Indicators::add_expanded(const double* __restrict effects, Out values) const {
  const Level* codes = codes_.data();
  for (std::size_t i = 0; i < values.size(); ++i) values[i] += effects[codes[i]];
}

}  // namespace lacuna::core
