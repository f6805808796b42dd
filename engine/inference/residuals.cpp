#include "engine/inference/residuals.hpp"

#include <cmath>
#include <lacuna/math/censoring.hpp>
#include <lacuna/math/vector.hpp>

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
std::vector<FitDiagnostics::Residual> plotted_residuals(const FitContext& context) {
  constexpr std::size_t kMostResiduals = 1500;
  const Sample& sample = context.fitter.sample();
  std::vector<double> fitted(sample.values.size());
  context.model().predict(context.fitter.expected(), fitted);
  std::vector<FitDiagnostics::Residual> all;
  for (std::size_t i = 0; i < fitted.size(); ++i) {
    if (sample.censoring.empty() || sample.censoring[i] == Censoring::none)
      all.push_back({fitted[i] + context.data.centre, sample.values[i] - fitted[i]});
  }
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

void uncensored_residuals(const Fitter& fitter, std::vector<double>& z) {
  fitter.standardized_residuals(z);
  const Span<const Censoring> censoring = fitter.sample().censoring;
  if (censoring.empty()) return;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < z.size(); ++i) {
    if (censoring[i] == Censoring::none) z[kept++] = z[i];
  }
  z.resize(kept);
}

// Within a bucket of width 1/n, only the lowest and highest value can give the largest distance (Gonzalez, Sahni and
// Franta, 1977), so nothing needs sorting.
double KolmogorovSmirnov::operator()(const ErrorDistribution& law, In z) {
  const auto n = static_cast<double>(z.size());
  probabilities_.resize(z.size());
  law.cdf(z, probabilities_);
  buckets_.assign(z.size() + 1, {});
  for (const double u : probabilities_) {
    Bucket& bucket = buckets_[static_cast<std::size_t>(std::clamp(u, 0.0, 1.0) * n)];
    bucket = {std::min(bucket.lowest, u), std::max(bucket.highest, u), bucket.count + 1};
  }
  double distance = 0;
  double below = 0;
  for (const Bucket& bucket : buckets_) {
    const double through = below + static_cast<double>(bucket.count);
    if (bucket.count > 0) distance = std::max({distance, bucket.lowest * n - below, through - bucket.highest * n});
    below = through;
  }
  return distance / n;
}

std::vector<double> plotted_quantiles(std::vector<double>& z) {
  std::sort(z.begin(), z.end());
  std::vector<double> values;
  for (const std::size_t rank : plotted_ranks(z.size())) values.push_back(z[rank]);
  return values;
}

double log_likelihood(const FitContext& context) {
  const Sample& sample = context.fitter.sample();
  std::vector<double> z;
  context.fitter.standardized_residuals(z);
  std::vector<double> terms(z.size());
  context.law().log_density(z, terms);
  for (std::size_t i = 0; i < sample.censoring.size(); ++i) {
    if (sample.censoring[i] != Censoring::none) terms[i] = math::log_tail(context.law(), sample.censoring[i], z[i]);
  }
  return math::sum(terms) - static_cast<double>(sample.uncensored) * std::log(context.sigma());
}

std::vector<DownWeighted> down_weighted(const FitContext& context) {
  constexpr std::size_t kMostListed = 1000;
  const std::vector<double> weights = context.fitter.robust_weights();
  if (weights.empty()) return {};
  std::vector<double> sorted = weights;
  std::nth_element(sorted.begin(), sorted.begin() + static_cast<std::ptrdiff_t>(sorted.size() / 2), sorted.end());
  const double median = sorted[sorted.size() / 2];

  std::vector<std::pair<double, std::size_t>> light;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const std::size_t row = context.family().rows()[i];
    if (weights[i] < median / 2 && context.data.states[row] == State::observed)
      light.emplace_back(weights[i] / median, row);
  }
  std::sort(light.begin(), light.end());
  light.resize(std::min(light.size(), kMostListed));
  std::vector<DownWeighted> listed;
  listed.reserve(light.size());
  for (const auto& [weight, row] : light) {
    listed.push_back({context.data.data_row(row), context.data.line(row), context.experiment().row_levels(row),
                      context.data.values[row] + context.data.centre, weight});
  }
  return listed;
}

FitDiagnostics fit_diagnostics(const FitContext& context, const std::vector<std::vector<double>>& envelope) {
  FitDiagnostics diagnostics;
  std::vector<double> z;
  uncensored_residuals(context.fitter, z);
  const std::vector<double> observed = plotted_quantiles(z);
  const std::vector<std::size_t> ranks = plotted_ranks(z.size());
  diagnostics.thinned = ranks.size() < z.size();
  diagnostics.residuals = plotted_residuals(context);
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
