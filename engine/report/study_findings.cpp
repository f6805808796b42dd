#include <fmt/format.h>

#include <cmath>

#include "engine/report/number_style.hpp"
#include "engine/report/study_figures.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

std::string rate_text(double rate) { return fixed(100 * rate, 1) + "%"; }
std::string ratio_text(double ratio) { return fixed(ratio, 2); }
std::string amount_text(double amount) { return fmt::format("{:.3g}", std::abs(amount)); }

/// One figure of one estimator, in the scenarios that have it.
class Readings {
 public:
  using Format = std::string (*)(double);

  Readings(const StudyResult& study, const std::string& label, Figure EstimatorFigures::*figure,
           Standing EstimatorFigures::*standing = nullptr, std::optional<bool> has_effects = {}) {
    for (const ScenarioResult& scenario : study.scenarios) {
      for (const EstimatorFigures& figures : scenario.estimators) {
        if (figures.label != label || !std::isfinite((figures.*figure).value) || has_effects == !scenario.has_effects)
          continue;
        all_.push_back(
            {&scenario, (figures.*figure).value, standing != nullptr ? figures.*standing : Standing::unknown});
      }
    }
  }

  bool empty() const { return all_.empty(); }
  bool all_are(Standing standing) const { return count(standing) == all_.size(); }
  std::size_t count(Standing standing) const {
    return static_cast<std::size_t>(std::ranges::count(all_, standing, &Reading::standing));
  }

  /// As in "4.7% to 5.3%".
  std::string range(Format format) const {
    const auto [lowest, highest] = std::ranges::minmax(all_, {}, &Reading::value);
    const std::string from = format(lowest.value);
    return from == format(highest.value) ? from : from + " to " + format(highest.value);
  }

  /// As in " in 3 of 12 scenarios, at worst 9.1% (missing = 2)", or for one scenario ": 9.1%".
  std::string worst(Standing standing, Format format) const {
    const double sign = standing == Standing::too_high ? 1 : -1;
    const Reading worst =
        std::ranges::max(all_, {}, [&](const Reading& r) { return std::pair(r.standing == standing, sign * r.value); });
    const std::string settings = shorten(settings_text(*worst.scenario), 120);
    const std::string figure = format(worst.value) + (settings.empty() ? "" : " (" + settings + ")");
    if (all_.size() == 1) return ": " + figure;
    return fmt::format(" in {} of {} scenarios, at worst {}", count(standing), all_.size(), figure);
  }

 private:
  struct Reading {
    const ScenarioResult* scenario;
    double value;
    Standing standing;
  };

  std::vector<Reading> all_;
};

/// The words for one question. Each verdict follows an estimator's label.
struct StudyQuestion {
  const char* opening;
  Figure EstimatorFigures::*figure;
  Standing EstimatorFigures::*standing;
  std::optional<bool> has_effects;
  Readings::Format format;
  const char* holds;  ///< null if only faults are worth telling
  const char* does;   ///< with too few replications to judge by
  const char* too_high;
  const char* too_low;
};

const std::array<StudyQuestion, 4> kStudyQuestions{{
    {"With no effect to find, ", &EstimatorFigures::rejection_reported, &EstimatorFigures::size_standing, false,
     rate_text, "holds its level", "rejects", "rejects too often", "rejects too seldom"},
    {"The interval of ", &EstimatorFigures::coverage_reported, &EstimatorFigures::coverage_standing, std::nullopt,
     rate_text, "covers as it should", "covers", "covers more than it need", "covers too seldom"},
    {"On average, ", &EstimatorFigures::location_bias, &EstimatorFigures::location_standing, std::nullopt, amount_text,
     nullptr, nullptr, "puts the locations too high", "puts the locations too low"},
    {"On average, ", &EstimatorFigures::missing_bias, &EstimatorFigures::missing_standing, std::nullopt, amount_text,
     nullptr, nullptr, "puts the lost values too low", "puts the lost values too high"},
}};

std::string answer(const StudyResult& study, const std::vector<std::string>& labels, const StudyQuestion& question) {
  std::vector<std::string> clauses;
  for (const std::string& label : labels) {
    const Readings readings(study, label, question.figure, question.standing, question.has_effects);
    std::vector<std::string> verdicts;
    for (const Standing fault : {Standing::too_high, Standing::too_low}) {
      if (readings.count(fault) == 0) continue;
      verdicts.push_back((fault == Standing::too_high ? question.too_high : question.too_low) +
                         readings.worst(fault, question.format));
    }
    if (verdicts.empty() && question.holds != nullptr && !readings.empty()) {
      const std::string range = readings.range(question.format);
      verdicts.push_back(readings.all_are(Standing::holds) ? fmt::format("{} ({})", question.holds, range)
                                                           : fmt::format("{} {} of the time", question.does, range));
    }
    if (!verdicts.empty()) clauses.push_back(label + " " + join(verdicts, ", and "));
  }
  const bool is_of_intervals = question.figure == &EstimatorFigures::coverage_reported;
  return clauses.empty() ? "" : question.opening + join(clauses, is_of_intervals ? "; that of " : "; ") + ".";
}

/// As in "ls 56.0%, mml 61.2% to 70.9%".
std::string ranges(const StudyResult& study, const std::vector<std::string>& labels, Figure EstimatorFigures::*figure,
                   Readings::Format format, std::optional<bool> has_effects = {}) {
  std::vector<std::string> parts;
  for (const std::string& label : labels) {
    const Readings readings(study, label, figure, nullptr, has_effects);
    if (!readings.empty()) parts.push_back(readings.range(format) + " for " + label);
  }
  return list_some(parts);
}

std::string plan_finding(const ScenarioResult& scenario) {
  const PowerPlan& plan = *scenario.plan;
  const std::string key = plan.by.substr(plan.by.rfind('.') + 1);
  const std::string settings = settings_text(scenario);
  const std::string opening =
      fmt::format("For {} power{}, ", percent(plan.target), settings.empty() ? "" : " with " + settings);
  if (!plan.value) {
    return opening + fmt::format("no value of {} is enough: at {}, the power is {}.", key, plan.curve.back().value,
                                 rate_text(plan.curve.back().power.value));
  }
  std::string text =
      opening + fmt::format("{} must be at least {}. Then {} finds the effect of {} in {} of experiments", key,
                            *plan.value, scenario.estimators[0].label, scenario.term, rate_text(plan.power.value));
  for (const PowerPoint& point : plan.curve) {
    if (point.value + 1 == *plan.value)
      text += fmt::format("; with {}, in {}", point.value, rate_text(point.power.value));
  }
  if (plan.size_standing == Standing::too_high)
    return text + fmt::format(". Do not rely on that: with no effect, it rejects in {}.", rate_text(plan.size.value));
  return text + (plan.is_close ? ". That is too close to the target to be sure of the last step." : ".");
}

}  // namespace

std::string setting_text(const Setting& setting) { return setting.json == "null" ? "" : plain_setting(setting); }

std::string settings_text(const ScenarioResult& scenario, std::size_t left_out) {
  std::vector<std::string> parts;
  for (std::size_t k = 0; k < scenario.settings.size(); ++k) {
    const Setting& setting = scenario.settings[k];
    if (k == left_out || setting.json == "null") continue;
    parts.push_back((setting.name == "label" ? "" : setting.name + " = ") + plain_setting(setting));
  }
  return join(parts, ", ");
}

std::vector<std::string> study_findings(const StudyResult& study) {
  constexpr std::size_t kMostPlans = 4;
  std::vector<std::string> findings;
  std::vector<std::string> labels;
  std::size_t plans = 0;
  bool has_one_reference = true;
  for (const ScenarioResult& scenario : study.scenarios) {
    if (scenario.plan && ++plans <= kMostPlans) findings.push_back(plan_finding(scenario));
    for (const EstimatorFigures& figures : scenario.estimators) {
      if (std::ranges::count(labels, figures.label) == 0) labels.push_back(figures.label);
    }
    has_one_reference = has_one_reference && scenario.estimators[0].label == labels[0];
  }
  if (plans > kMostPlans) findings.push_back(fmt::format("The table of plans has all {}.", plans));

  const std::string efficiencies =
      ranges(study, {labels.begin() + 1, labels.end()}, &EstimatorFigures::relative_efficiency, ratio_text);
  if (!efficiencies.empty()) {
    findings.push_back(fmt::format("Against {}, the efficiency is {}. Above 1 is more precise.",
                                   has_one_reference ? labels[0] : "each scenario's first estimator", efficiencies));
  }
  const std::string powers = ranges(study, labels, &EstimatorFigures::rejection_reported, rate_text, true);
  if (!powers.empty() && (plans == 0 || labels.size() > 1)) findings.push_back("The power is " + powers + ".");
  for (const StudyQuestion& question : kStudyQuestions) {
    if (std::string text = answer(study, labels, question); !text.empty()) findings.push_back(std::move(text));
  }
  if (findings.empty() && study.scenarios[0].term.empty())
    findings.emplace_back("The model has no fixed treatment, so there is no test. See the estimates of its variances.");
  if (findings.empty()) findings.emplace_back("No estimator gave a test, an interval or a location to judge.");
  return findings;
}

}  // namespace lacuna::engine
