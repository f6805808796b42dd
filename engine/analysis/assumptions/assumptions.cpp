#include "engine/analysis/assumptions/assumptions.hpp"

#include "engine/fitting/fitter.hpp"
#include "engine/result/advice.hpp"
#include "engine/support/json_writer.hpp"

namespace lacuna::engine {
namespace {

/// `check_rows` has warned of it already, with its line.
void list_outlier(const FitEvidence& seen, AssumptionChecks& checks) {
  const auto [p, is_found] = seen.outlier;
  if (std::isnan(p)) return;
  checks.push_back({"outlier", "", p, is_found, "No value is a gross error.",
                    fmt::format("The largest residual {} ({}).",
                                is_found ? "stands far from the others" : "was not shown to be one", p_of_check(p)),
                    is_found ? "Check the line that the warning names." : ""});
}

/// Whether the first fault would also make the second check fail.
bool explains(const std::string& cause, const std::string& effect) {
  if (effect == "distribution") return cause != "losses" && cause != "outlier";
  return cause == "counts" && (effect == "equal-variances" || effect == "skew");
}

}  // namespace

void FitEvidence::refit(const Experiment& larger, std::vector<std::size_t> terms,
                        const std::function<void(const Fit&)>& use) const {
  std::optional<EstimatorChoice> least_squares;
  if (!fit.is_least_squares() && !experiment.family && !data.is_censored())
    least_squares.emplace(
        choose_plugin(scalar_node("ls", spec.root), PluginKind::estimator, OptionScope::any, registry));
  try {
    const PreparedModel prepared(larger, spec.inference.df);
    const FitRecipe recipe{least_squares ? &*least_squares : fit.recipe().estimator, fit.recipe().law, std::move(terms),
                           1};
    if (const FitPointer refitted = fit_model(prepared, recipe, data.sample()); refitted && refitted->has_converged())
      use(*refitted);
  } catch (const Error& error) {
    // The larger model may be one that these data cannot support, and then there is no check.
    if (error.fault() != Fault::unanalysable && error.fault() != Fault::bad_input) throw;
  }
}

void advise(AssumptionCheck& check, const FitEvidence& seen, std::vector<std::string> lines,
            const std::string& before) {
  const bool replaces = std::ranges::any_of(
      lines, [&](const std::string& line) { return seen.spec.root.find(line.substr(0, line.find(':'))) != nullptr; });
  check.remedy = fmt::format("{}{}dd {} to the spec{}:", before, before.empty() || before.ends_with(". ") ? 'A' : 'a',
                             lines.size() > 1 ? "these lines" : "this line",
                             replaces ? ", in place of any with the same key" : "");
  check.advice = std::move(lines);
}

std::string as_yaml(const std::string& text) {
  const bool is_plain =
      text.find_first_of("`'\"[]{},#&*!|>%@") == std::string::npos && text.find(": ") == std::string::npos;
  return is_plain ? text : json_string(text);
}

AssumptionChecks check_assumptions(const FitEvidence& seen, const Remarks& remarks) {
  AssumptionChecks checks;
  // A cause comes before its effects.
  for (const auto check : {check_counts, check_field_trend, check_one_slope, check_sites_and_years, check_losses,
                           list_outlier, check_equal_variances, check_skew, check_distribution})
    check(seen, checks);
  for (auto check = checks.begin(); check != checks.end(); ++check) {
    if (!check->found || check->name == "outlier") continue;
    const auto cause = std::find_if(checks.begin(), check, [&](const AssumptionCheck& earlier) {
      return earlier.found && explains(earlier.name, check->name);
    });
    if (cause != check) {
      check->remedy = fmt::format("The check of {} failed too, and may be the cause. Mend that first.", cause->name);
      check->advice.clear();
    } else if (check->name != "distribution") {  // which the finding tells of
      remarks.warn("{} {}", check->seen, advice_of(*check));
    }
  }
  return checks;
}

}  // namespace lacuna::engine
