#include "engine/inference/diagnostics/robust_weights.hpp"

#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

std::vector<DownWeighted> down_weighted(const FitContext& context, In weights) {
  constexpr std::size_t kMostListed = 1000;
  std::vector<double> sorted(weights.begin(), weights.end());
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

/// With two values, either could be the outlier, and the likelihood has a maximum at each.
void warn_of_split_pairs(const FitContext& context, In weights) {
  constexpr std::size_t kMostNamed = 8;
  for (const Term& term : context.experiment().terms) {
    if (!term.data.is_factor()) continue;
    std::vector<std::vector<double>> of_level(term.data.levels);
    for (std::size_t i = 0; i < weights.size(); ++i) {
      std::vector<double>& level = of_level[term.data.codes[context.family().rows()[i]]];
      if (level.size() < 3) level.push_back(weights[i]);
    }
    std::vector<std::string> split;
    for (std::size_t cell = 0; cell < of_level.size(); ++cell) {
      const std::vector<double>& pair = of_level[cell];
      if (pair.size() == 2 && std::min(pair[0], pair[1]) < 0.6 * std::max(pair[0], pair[1]))
        split.push_back(split.size() <= kMostNamed ? in_quotes(context.experiment().level_label(term, cell)) : "");
    }
    if (split.empty()) continue;
    context.remarks.warn(
        "{}: {} {} has just two values, far apart. The fit follows one of them, and the other would fit as well, so do "
        "not rely on that level's estimate.",
        context.name, term.name, list_some(split, kMostNamed));
  }
}

}  // namespace

void add_down_weighted(const FitContext& context, FitResult& result) {
  const EstimatorFit* fitter = context.fit().estimator_fit();
  const std::vector<double> weights = fitter != nullptr ? fitter->robust_weights() : std::vector<double>();
  if (weights.empty()) return;
  result.down_weighted = down_weighted(context, weights);
  if (!result.down_weighted.empty() && context.fit().recipe().estimator->maximizes_likelihood() &&
      !context.data.is_censored())
    warn_of_split_pairs(context, weights);
}

}  // namespace lacuna::engine
