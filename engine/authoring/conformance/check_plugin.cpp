// Chooses options to check a plugin with, and runs each check in a child process.
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <sstream>

#include <lacuna/engine/tools.hpp>
#include "engine/authoring/conformance/checks.hpp"
#include "engine/model/experiment.hpp"
#include "engine/model/guarded_design.hpp"
#include "engine/platform/child_process.hpp"
#include "engine/support/text.hpp"

namespace lacuna::tools {
namespace {

using namespace engine;
using End = ChildResult::End;

/// The value to try in a given round; empty to leave the option at its default.
std::string trial_value(const OptionSpec& option, std::size_t round) {
  if (option.scope == OptionScope::analysis) return "";
  if (option.type == OptionType::flag) return round % 2 == 0 ? "false" : "true";
  if (option.type == OptionType::choice) {
    std::vector<std::string> choices;
    std::istringstream words(option.choices);
    for (std::string word; std::getline(words, word, '|');) choices.push_back(word);
    return choices.empty() ? "" : choices[round % choices.size()];
  }
  if (option.search_minimum < option.search_maximum) {
    const double share = std::array{0.6, 0.0, 1.0}[round % 3];
    const double value =
        std::sinh(std::lerp(std::asinh(option.search_minimum), std::asinh(option.search_maximum), share));
    return fmt::format("{:.6g}", std::clamp(value, option.search_minimum, option.search_maximum));
  }
  if (option.fallback != nullptr || option.type > OptionType::integers) return "";
  const double value =
      std::clamp(std::max(4.0, std::ceil(option.minimum)) + static_cast<double>(round), option.minimum, option.maximum);
  if (option.type == OptionType::number && value != std::clamp(value, option.minimum + 1e-9, option.maximum - 1e-9)) {
    return fmt::format(
        "{}", std::isfinite(option.minimum + option.maximum) ? std::midpoint(option.minimum, option.maximum) : value);
  }
  return fmt::format("{}", value);
}

/// Runs `work` on the configured plugin. Returns why the options were refused, which is no fault of the plugin; empty
/// if they were not.
std::string try_options(const loader::Plugin& plugin, const std::string& options, void (*work)(const PluginChoice&)) {
  std::optional<PluginChoice> choice;
  try {
    work(choice.emplace(configure_plugin(plugin, parse_spec(options, "options"), OptionScope::study)));
  } catch (const RejectedOptions& refusal) {
    return refusal.what();
  } catch (const Error& error) {
    if (choice || error.fault() != Fault::bad_input) throw;
    return error.what();
  }
  return "";
}

void generate_if_design(const PluginChoice& choice) {
  if (choice.plugin.kind() == PluginKind::design) GuardedDesign{choice}.generate();
}

/// Up to three different sets of options that the plugin takes, as YAML.
std::vector<std::string> trial_options(const loader::Plugin& plugin, const SpecNode& given) {
  constexpr std::size_t kRounds = 12;
  std::vector<std::string> accepted;
  std::vector<std::string> first;
  for (std::size_t round = 0; round < kRounds && accepted.size() < 3; ++round) {
    std::vector<std::string> parts;
    for (std::size_t k = 0; k < given.keys.size(); ++k)
      parts.push_back(given.keys[k].text + ": " + given.items[k].to_json());
    for (const OptionSpec& option : plugin.options()) {
      const std::string value = given.find(option.name) == nullptr ? trial_value(option, round) : "";
      if (!value.empty()) parts.push_back(fmt::format("{}: {}", option.name, value));
    }
    const std::string options = "{" + join(parts, ", ") + "}";
    if (round == 0) first = {options};
    if (std::find(accepted.begin(), accepted.end(), options) != accepted.end()) continue;
    try {
      if (!try_options(plugin, options, generate_if_design).empty()) continue;  // a design may refuse some sizes
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the checks will show the fault
    }
    accepted.push_back(options);
  }
  return accepted.empty() ? first : accepted;
}

/// What to check, as the child that loaded the plugin found it.
struct CheckPlan {
  PluginKind kind = PluginKind::design;
  bool has_layout = true, is_family = false;
  std::vector<std::string> options;

  static std::string encode(const loader::Plugin& plugin, const SpecNode& given) {
    return fmt::format("{} {:d} {:d}\n{}", static_cast<int>(plugin.kind()), !has_no_layout(plugin), plugin.is_family(),
                       join(trial_options(plugin, given), "\n"));
  }

  explicit CheckPlan(const std::string& encoded) {
    std::istringstream lines(encoded);
    int number = 0;
    lines >> number >> has_layout >> is_family >> std::ws;
    kind = static_cast<PluginKind>(number);
    for (std::string line; std::getline(lines, line);) options.push_back(line);
  }

  std::vector<conformance::Check> checks() const {
    if (is_family) return conformance::family_checks();
    return kind == PluginKind::design         ? conformance::design_checks(has_layout)
           : kind == PluginKind::distribution ? conformance::distribution_checks()
           : kind == PluginKind::estimator    ? conformance::estimator_checks()
                                              : conformance::covariance_checks();
  }
};

std::filesystem::path find_library(const CheckRequest& request) {
  for (const loader::PluginLocation& file : loader::Registry(request.path).files()) {
    if (file.path.stem() == request.library) return file.path;
  }
  std::error_code ignored;
  if (std::filesystem::exists(request.library, ignored)) return request.library;
  throw Error(Fault::bad_input,
              request.library + ": there is no such file or plugin.\nGive the path of the plugin's .so file.");
}

}  // namespace

void check_plugin(std::ostream& out, const CheckRequest& request) {
  const std::filesystem::path file = find_library(request);
  const SpecNode given = parse_spec(request.options, "--options");
  if (!given.is_map()) given.reject("the options are not a map.\nWrite them as '{p: 3}'.");

  const ChildResult loaded =
      run_in_child([&] { return CheckPlan::encode(loader::Plugin(file), given); }, request.timeout);
  if (loaded.end == End::threw) throw Error(Fault::plugin, loaded.text);
  if (loaded.end != End::returned)
    throw Error(Fault::plugin,
                fmt::format("{}: while it was loaded and set up, the plugin {}.\nRun it under a debugger.",
                            file.string(), loaded.text));

  const CheckPlan plan(loaded.text);
  std::vector<std::string> failures;
  std::size_t passed = 0;
  bool hung = false;
  for (const std::string& options : plan.options) {
    if (!failures.empty()) break;
    out << loader::kind_name(plan.kind) << ' ' << file.stem().string() << (options == "{}" ? "" : " with " + options)
        << std::endl;
    for (const conformance::Check& check : plan.checks()) {
      if (hung) break;  // the others would each wait as long
      const ChildResult result =
          run_in_child([&] { return try_options(loader::Plugin(file), options, check.run); }, request.timeout);
      if (result.end == End::returned && !result.text.empty()) {
        throw Error(Fault::bad_input,
                    result.text + "\nChoose the values to check with by --options, as in --options '{size: 7}'.");
      }
      const std::string outcome =
          check.name + (result.end == End::returned ? "" : ": " + result.text.substr(0, result.text.find('\n')));
      out << (result.end == End::returned ? "  ok    " : "  FAIL  ") << outcome << std::endl;
      result.end == End::returned ? void(++passed) : failures.push_back(outcome);
      hung = result.end == End::hung;
    }
  }
  if (!failures.empty()) {
    throw Error(Fault::plugin, fmt::format("{} failed {}. The first is {}", file.string(),
                                           count_of(failures.size(), "check"), failures[0]));
  }
  out << (passed == 1 ? "The check" : fmt::format("All {} checks", passed)) << " passed.\n";
}

}  // namespace lacuna::tools
