#include "engine/study/standings.hpp"

#include <algorithm>
#include <cmath>

namespace lacuna::engine {
namespace {

Standing standing_of(double excess, double se, double margin) {
  constexpr double kPastChance = 3;
  if (std::isnan(excess) || std::isnan(se)) return Standing::unknown;
  if (std::abs(excess) <= std::max(margin, kPastChance * se)) return Standing::holds;
  return excess > 0 ? Standing::too_high : Standing::too_low;
}

}  // namespace

void judge(const ScenarioResult& scenario, EstimatorFigures& figures) {
  const double level = 1 - scenario.confidence;
  const auto fits = static_cast<double>(scenario.replications - figures.failures);
  const double se = std::sqrt(level * scenario.confidence / fits);
  // With fewer replications, a rate of twice the level would pass.
  const auto of_rate = [&](double excess) {
    const Standing standing = standing_of(excess, se, level / 5);
    return standing == Standing::holds && 3 * se > level ? Standing::unknown : standing;
  };
  if (!scenario.has_effects) figures.size_standing = of_rate(figures.rejection_reported.value - level);
  figures.coverage_standing = of_rate(figures.coverage_reported.value - scenario.confidence);
  figures.location_standing = standing_of(figures.location_bias.value, figures.location_bias.se, scenario.sigma / 10);
  figures.missing_standing = standing_of(figures.missing_bias.value, figures.missing_bias.se, scenario.sigma / 10);
}

}  // namespace lacuna::engine
