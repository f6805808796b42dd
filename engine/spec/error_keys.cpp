#include "engine/spec/error_keys.hpp"

#include <fmt/format.h>

#include "engine/spec/roles.hpp"
#include "engine/support/json_writer.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

const SpecNode* find_unless_none(const SpecNode& spec, const std::string& key) {
  const SpecNode* node = spec.find(key);
  return node != nullptr && node->is_scalar() && node->text == "none" ? nullptr : node;
}

CovarianceChoice read_covariance(SpecNode node, const loader::Registry& registry) {
  node.text = lower_case(node.text);
  for (std::size_t k = 0; k < node.keys.size(); ++k) {
    if (node.keys[k].text == "name") node.items[k].text = lower_case(node.items[k].text);
  }
  const PluginChoice choice = choose_plugin(node, PluginKind::covariance, OptionScope::any, registry);
  return {choice, std::make_shared<loader::GuardedCovariance>(choice.plugin, choice.options)};
}

/// A bare name where there are no options.
std::string covariance_json(const CovarianceChoice& covariance) {
  return covariance.choice.options->entries().empty() ? json_string(covariance.choice.plugin.name())
                                                      : covariance.choice.to_json();
}

RepeatedSpec read_repeated(const SpecNode& node, const loader::Registry& registry) {
  node.allow_keys({"subject", "time", "covariance"});
  return {column_names(node.require("subject", "cow")), column_names(node.require("time", "week")),
          read_covariance(node.optional("covariance").value_or(scalar_node("unstructured", node)), registry)};
}

}  // namespace

Formula ErrorKeys::terms() const {
  Formula all = random;
  if (!variances.empty()) all.push_back(variances);
  if (repeated) all.insert(all.end(), {repeated->subject, repeated->time});
  return all;
}

std::vector<Setting> ErrorKeys::settings() const {
  std::string measures = "null";
  if (repeated) {
    const auto columns = [](const FormulaTerm& term) {
      return term.size() == 1 ? json_string(term[0].text) : names_json(term);
    };
    measures = json_object({{"subject", columns(repeated->subject)},
                            {"time", columns(repeated->time)},
                            {"covariance", covariance_json(*repeated->covariance)}});
  }
  return {{"random", formula_json(random)},
          {"variances", variances.empty() ? "null" : json_string(formula_text(variances))},
          {"repeated", measures}};
}

void ErrorKeys::add_plugins(std::vector<PluginUse>& uses) const {
  if (repeated) add_use(uses, repeated->covariance->choice);
}

ErrorKeys read_error_keys(const SpecNode& spec, const loader::Registry& registry) {
  ErrorKeys keys;
  if (const SpecNode* node = find_unless_none(spec, "random")) keys.random = parse_formula(*node);
  if (const SpecNode* node = find_unless_none(spec, "repeated")) keys.repeated = read_repeated(*node, registry);
  if (const SpecNode* node = find_unless_none(spec, "variances")) {
    const Formula formula = parse_formula(*node);
    if (formula.size() > 1) {
      node->reject(fmt::format(
          "variances names {} terms, and it takes one.\nFor a variance in each cell of two factors, write a:b.",
          formula.size()));
    }
    if (!formula.empty()) keys.variances = formula[0];
    if (!formula.empty() && keys.repeated) {
      node->reject(
          "variances and repeated both describe the errors, and cannot be combined.\nKeep one. With covariance: "
          "unstructured, each time has its own variance.");
    }
  }
  return keys;
}

}  // namespace lacuna::engine
