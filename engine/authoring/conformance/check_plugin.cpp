// Chooses options to check a plugin with, and runs each check in a child process.
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <sstream>

#include <lacuna/engine/tools.hpp>
#include "engine/authoring/child_process.hpp"
#include "engine/authoring/conformance/checks.hpp"
#include "engine/model/experiment.hpp"
#include "engine/model/guarded_design.hpp"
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

PluginChoice configure(const loader::Plugin& plugin, const std::string& options) {
  return configure_plugin(plugin, parse_spec(options, "options"), OptionScope::study);
}

/// Whether an error is about the options tried, which is no fault of the plugin.
bool refuses_options(const std::string& message) {
  return message.starts_with("options:") && message.find("in the generated layout") == std::string::npos;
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
      const PluginChoice choice = configure(plugin, options);
      if (plugin.kind() == PluginKind::design) GuardedDesign{choice}.generate();
    } catch (const Error& error) {
      // A design may refuse some sizes. Any other fault is left for the checks to show.
      if (refuses_options(error.what())) continue;
    }
    accepted.push_back(options);
  }
  return accepted.empty() ? first : accepted;
}

std::vector<conformance::Check> checks_for(const std::string& kind) {
  return kind == "design"         ? conformance::design_checks()
         : kind == "distribution" ? conformance::distribution_checks()
                                  : conformance::estimator_checks();
}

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

  const ChildResult plan = run_in_child(
      [&] {
        const loader::Plugin plugin(file);
        return loader::kind_name(plugin.kind()) + ("\n" + join(trial_options(plugin, given), "\n"));
      },
      request.timeout);
  if (plan.end == End::threw) throw Error(Fault::plugin, plan.text);
  if (plan.end == End::died)
    throw Error(Fault::plugin,
                fmt::format("{}: while it was loaded and set up, the plugin {}.\nRun it under a debugger.",
                            file.string(), plan.text));

  std::istringstream lines(plan.text);
  std::string kind;
  std::getline(lines, kind);
  std::vector<std::string> failures;
  std::size_t passed = 0;
  bool hung = false;
  for (std::string options; failures.empty() && std::getline(lines, options);) {
    out << kind << ' ' << file.stem().string() << (options == "{}" ? "" : " with " + options) << std::endl;
    for (const conformance::Check& check : checks_for(kind)) {
      if (hung) break;  // the others would each wait as long
      const ChildResult result = run_in_child(
          [&] {
            check.run(configure(loader::Plugin(file), options));
            return "";
          },
          request.timeout);
      if (refuses_options(result.text)) {
        throw Error(Fault::bad_input,
                    result.text + "\nChoose the values to check with by --options, as in --options '{size: 7}'.");
      }
      const std::string outcome =
          check.name + (result.end == End::returned ? "" : ": " + result.text.substr(0, result.text.find('\n')));
      out << (result.end == End::returned ? "  ok    " : "  FAIL  ") << outcome << std::endl;
      result.end == End::returned ? void(++passed) : failures.push_back(outcome);
      hung = result.end == End::died && result.text.starts_with("hung");
    }
  }
  if (!failures.empty()) {
    throw Error(Fault::plugin, fmt::format("{} failed {}. The first is {}", file.string(),
                                           count_of(failures.size(), "check"), failures[0]));
  }
  out << "All " << passed << " checks passed.\n";
}

}  // namespace lacuna::tools
