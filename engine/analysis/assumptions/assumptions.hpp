// Holds a model's assumptions against the data. To add a check, write its function in a file of this folder, declare it
// here, and list it in assumptions.cpp.
#pragma once

#include <fmt/format.h>

#include <lacuna/engine/result.hpp>

#include "engine/checks/checks.hpp"
#include "engine/fitting/fit.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {

/// So that a sound experiment is seldom warned of anything.
inline constexpr double kCheckLevel = 0.01;

/// The fit that the report leads with.
struct FitEvidence {
  const AnalysisSpec& spec;
  const ResponseData& data;
  const loader::Registry& registry;
  const Fit& fit;
  const FitResult& result;
  OutlierTest outlier;
  const Experiment& experiment = data.experiment;

  /// Fits a larger model by least squares, or as the fit itself was made where that cannot serve, and hands over the
  /// fit if it converges. `terms` are tested in the order of the model.
  void refit(const Experiment& larger, std::vector<std::size_t> terms,
             const std::function<void(const Fit&)>& use) const;
};

using AssumptionChecks = std::vector<AssumptionCheck>;

/// Makes every check that applies, and warns of those that the data contradict.
AssumptionChecks check_assumptions(const FitEvidence& seen, const Remarks& remarks);

void check_counts(const FitEvidence& seen, AssumptionChecks& checks);
void check_field_trend(const FitEvidence& seen, AssumptionChecks& checks);
void check_one_slope(const FitEvidence& seen, AssumptionChecks& checks);
void check_sites_and_years(const FitEvidence& seen, AssumptionChecks& checks);
void check_losses(const FitEvidence& seen, AssumptionChecks& checks);
void check_equal_variances(const FitEvidence& seen, AssumptionChecks& checks);
void check_skew(const FitEvidence& seen, AssumptionChecks& checks);
void check_distribution(const FitEvidence& seen, AssumptionChecks& checks);

/// As in "p = 0.003".
inline std::string p_of_check(double p) { return fmt::format("p = {:.2g}", std::max(p, 1e-300)); }
/// Gives a check its lines, and the words that lead to them. `before` ends where "add this line" may follow.
void advise(AssumptionCheck& check, const FitEvidence& seen, std::vector<std::string> lines,
            const std::string& before = "");
/// As a value in a spec, with quotes if it needs them.
std::string as_yaml(const std::string& text);

}  // namespace lacuna::engine
