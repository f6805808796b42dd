#include "engine/study/study_warnings.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

std::vector<std::string> gaps_of(const ScenarioResult& scenario, const EstimatorFigures& figures) {
  std::vector<std::string> gaps;
  if (figures.disconnected > 0) {
    gaps.emplace_back(
        "some layouts were disconnected by their holes or censoring, and are counted as failures and left out of the "
        "figures");
  }
  if (figures.failures > figures.disconnected)
    gaps.push_back("some fits failed, and are left out of the figures. The first reason: " + figures.first_failure);
  if (figures.without_means > 0) {
    gaps.emplace_back(
        "in some replications censoring or zero counts left a level with no mean. Their tests count, but the figures "
        "of location "
        "leave them out, and so look better than they are");
  }
  if (figures.failures == scenario.replications || scenario.term.empty()) return gaps;
  const bool lacks_test = std::isnan(figures.rejection.value) && std::isnan(figures.rejection_monte_carlo.value);
  if (!scenario.has_draws && (lacks_test || (std::isnan(figures.coverage.value) && figures.without_means == 0)))
    gaps.emplace_back(
        "it has no approximate test or interval of its own here. Add tests: {draws: 19} for Monte Carlo ones");
  return gaps;
}

}  // namespace

void warn_of_gaps(StudyResult& study) {
  std::map<std::string, std::vector<std::string>> scenarios_of;
  for (std::size_t s = 0; s < study.scenarios.size(); ++s) {
    const ScenarioResult& scenario = study.scenarios[s];
    const auto warn = [&](const std::string& text) { scenarios_of[text].push_back(std::to_string(s + 1)); };
    for (const EstimatorFigures& figures : scenario.estimators) {
      for (const std::string& gap : gaps_of(scenario, figures)) warn(figures.label + ": " + gap);
    }
    if (scenario.plan && scenario.plan->size_standing == Standing::too_high) {
      warn(
          fmt::format("The plan overstates the power: with no effect, its test rejects {:.1f}% of the time. Let the "
                      "analysis allow for what the spec says is true, with random, variances, repeated or tests.draws",
                      100 * scenario.plan->size.value));
    }
    if (scenario.plan && !scenario.plan->value) {
      warn(fmt::format("No value of {} up to {} reaches the target of power, so the other figures are at {}",
                       scenario.plan->by, scenario.plan->curve.back().value, scenario.plan->curve[0].value));
    }
  }
  for (const auto& [text, scenarios] : scenarios_of) {
    const std::string where = fmt::format(" (scenario{} {})", scenarios.size() > 1 ? "s" : "", list_some(scenarios));
    study.warnings.push_back(text + (study.scenarios.size() > 1 ? where : "") + ".");
  }
}

}  // namespace lacuna::engine
