#include "engine/inference/diagnostics/residuals.hpp"

#include <boost/sort/spreadsort/float_sort.hpp>
#include <cmath>
#include <numeric>

#include "core/laws/scalar.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kMostPoints = 400;
constexpr std::size_t kEndPoints = 40;

std::vector<std::size_t> plotted_ranks(std::size_t n) {
  std::vector<std::size_t> ranks;
  for (std::size_t rank = 0; rank < n;) {
    ranks.push_back(rank);
    const std::size_t from_end = std::min(rank, n - 1 - rank);
    rank += n <= kMostPoints || from_end < kEndPoints ? 1 : std::clamp<std::size_t>(from_end / 8, 1, n / 150 + 1);
  }
  return ranks;
}

/// Every so many rows, and the largest residuals, since those are what the plot is for.
std::vector<FitDiagnostics::Residual> plotted_residuals(std::vector<FitDiagnostics::Residual> all) {
  constexpr std::size_t kMostResiduals = 1500;
  if (all.size() <= kMostResiduals) return all;
  std::vector<FitDiagnostics::Residual> kept;
  // Steps of the golden ratio cannot fall in with the rhythm of the blocks.
  for (std::size_t k = 0; k < kMostResiduals - kEndPoints; ++k) {
    kept.push_back(all[static_cast<std::size_t>(std::fmod(static_cast<double>(k) * 0.6180339887498949, 1) *
                                                static_cast<double>(all.size()))]);
  }
  std::partial_sort(all.begin(), all.begin() + kEndPoints, all.end(),
                    [](const auto& a, const auto& b) { return std::abs(a.residual) > std::abs(b.residual); });
  kept.insert(kept.end(), all.begin(), all.begin() + kEndPoints);
  return kept;
}

}  // namespace

void drop_censored(const core::Rows& rows, const TableSample& sample, std::vector<double>& values) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (sample.states[rows[i]] == State::observed) values[kept++] = values[i];
  }
  values.resize(kept);
}

// Counts in buckets bound the distance from both sides, so only the few that may hold its maximum need sorting.
double kolmogorov_smirnov(const ErrorDistribution& law, In z) {
  constexpr std::size_t kMostBuckets = 1U << 15U;
  constexpr double kRounding = 1e-6;
  const auto n = static_cast<double>(z.size());
  const std::size_t buckets = std::clamp<std::size_t>(z.size(), 1, kMostBuckets);
  const auto bucket_of = [scale = static_cast<double>(buckets)](double u) {
    return static_cast<std::uint32_t>(std::clamp(u, 0.0, 1.0) * scale);
  };
  std::vector<double> probabilities(z.size());
  law.cdf(z, probabilities);
  std::vector<std::uint32_t> below(buckets + 2);
  for (const double u : probabilities) ++below[bucket_of(u) + 1];
  std::partial_sum(below.begin(), below.end(), below.begin());

  const double width = n / static_cast<double>(buckets);
  const auto edge = [width](std::size_t b) { return static_cast<double>(b) * width; };
  double least = 0;
  for (std::size_t b = 0; b <= buckets; ++b) least = std::max(least, std::abs(edge(b) - below[b]));
  std::vector<char> may_hold(buckets + 1);
  for (std::size_t b = 0; b <= buckets; ++b)
    may_hold[b] = static_cast<char>(std::max(edge(b + 1) - below[b], below[b + 1] - edge(b)) + kRounding >= least);
  std::erase_if(probabilities, [&](double u) { return may_hold[bucket_of(u)] == 0; });
  std::sort(probabilities.begin(), probabilities.end());

  double distance = 0;
  for (const double u : probabilities) {
    const double rank = below[bucket_of(u)]++;
    distance = std::max({distance, u * n - rank, rank + 1 - u * n});
  }
  return distance / n;
}

std::vector<double> plotted_quantiles(std::vector<double>& z) {
  // Boost's sort takes the difference of two values' bits, which overflows if their signs differ.
  const auto positive = std::partition(z.begin(), z.end(), [](double value) { return std::signbit(value); });
  boost::sort::spreadsort::float_sort(z.begin(), positive);
  boost::sort::spreadsort::float_sort(positive, z.end());
  std::vector<double> values;
  for (const std::size_t rank : plotted_ranks(z.size())) values.push_back(z[rank]);
  return values;
}

FitDiagnostics fit_diagnostics(const FitContext& context, const std::vector<std::vector<double>>& envelope) {
  FitDiagnostics diagnostics;
  std::vector<double> z;
  const core::Rows& rows = context.family().rows();
  context.fit().standardized_residuals(z);
  drop_censored(rows, context.trial.sample, z);
  const std::vector<double> observed = plotted_quantiles(z);
  const std::vector<std::size_t> ranks = plotted_ranks(z.size());
  diagnostics.thinned = ranks.size() < z.size();
  const std::vector<double> fitted = context.fit().fitted_values();
  const std::vector<double> own = context.fit().residuals(context.data.sample());
  std::vector<FitDiagnostics::Residual> residuals;
  residuals.reserve(rows.size());
  diagnostics.plot_residuals.assign(context.experiment().rows, kNull);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (context.data.states[rows[i]] != State::observed) continue;
    diagnostics.plot_residuals[rows[i]] = own[i];
    residuals.push_back({fitted[i] + context.data.centre, diagnostics.plot_residuals[rows[i]]});
  }
  diagnostics.residuals = plotted_residuals(std::move(residuals));
  std::vector<double> simulated;
  for (std::size_t k = 0; k < ranks.size(); ++k) {
    simulated.clear();
    for (const std::vector<double>& draw : envelope) {
      if (draw.size() == ranks.size()) simulated.push_back(draw[k]);
    }
    std::sort(simulated.begin(), simulated.end());
    const std::size_t outside = std::max<std::size_t>((simulated.size() + 1) / 40, 1) - 1;  // 2.5% at each end
    diagnostics.envelope_draws = simulated.size();
    const double position = (static_cast<double>(ranks[k]) + 0.5) / static_cast<double>(z.size());
    diagnostics.quantiles.push_back({core::quantile_at(context.law(), position), observed[k],
                                     simulated.empty() ? kNull : simulated[outside],
                                     simulated.empty() ? kNull : simulated[simulated.size() - 1 - outside]});
  }
  return diagnostics;
}

}  // namespace lacuna::engine
