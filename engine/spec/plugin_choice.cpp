#include "engine/spec/plugin_choice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "engine/spec/formula.hpp"
#include "engine/support/json_writer.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

bool is_auto(const OptionSpec& option, const SpecNode& node) {
  return option.search_minimum < option.search_maximum && node.is_scalar() && lower_case(node.text) == "auto";
}

void check_integer(const OptionSpec& option, const SpecNode& node) {
  const double value = node.as_number(std::max(option.minimum, -2e9), std::min(option.maximum, 2e9));
  if (value != std::floor(value)) node.reject_type("a whole number");
}

void check_factor(const SpecNode& node) {
  for (const SpecNode* column : node.one_or_more()) column->as_text();
}

void check_tree(const SpecNode& node) {
  if (!node.is_scalar() && !node.is_list()) node.reject_type("a word, a number or a list");
  for (const SpecNode& item : node.items) check_tree(item);
}

SpecNode as_list(const SpecNode& node) {
  if (node.is_list()) return node;
  SpecNode list = node;
  list.kind = SpecNode::Kind::list;
  list.items = {node};
  return list;
}

SpecNode checked_formula(const SpecNode& node) {
  node.one_or_more();
  SpecNode terms = as_list(node);
  terms.items.clear();
  for (FormulaTerm& term : parse_formula(node)) terms.items.emplace_back(as_list(term[0])).items = std::move(term);
  return terms;
}

std::string checked_formula_json(const SpecNode& terms) {
  Formula formula;
  for (const SpecNode& term : terms.items) formula.push_back(term.items);
  return formula_json(formula);
}

/// Checks a value, and returns it in the form that the plugin gets.
SpecNode checked(const OptionSpec& option, const SpecNode& node) {
  const bool is_optional_role =
      is_role(option) && option.fallback != nullptr && std::string_view(option.fallback) == kOptionalRole;
  if (is_optional_role && node.is_list() && node.items.empty()) return node;
  if (is_formula(option)) return checked_formula(node);
  switch (option.type) {
    case OptionType::number: node.as_number(option.minimum, option.maximum); return node;
    case OptionType::integer: check_integer(option, node); return node;
    case OptionType::integers:
      for (const SpecNode* item : node.one_or_more()) check_integer(option, *item);
      return as_list(node);
    case OptionType::flag: return scalar_node(node.as_flag() ? "true" : "false", node);
    case OptionType::choice: return scalar_node(node.as_choice(choices_of(option)), node);
    case OptionType::factor: check_factor(node); return node;
    case OptionType::factors:
      for (const SpecNode* item : node.one_or_more()) check_factor(*item);
      return as_list(node);
    case OptionType::tree: check_tree(node);
  }
  return node;
}

SpecNode default_of(const loader::Plugin& plugin, const OptionSpec& option, const SpecNode& at) {
  if (option.fallback == nullptr) {
    at.reject(fmt::format("the {} {} needs the key {} ({}).\nWrite {{name: {}, {}: {}}}{}.",
                          loader::kind_name(plugin.kind()), plugin.name(), option.name, option.help, plugin.name(),
                          option.name,
                          is_formula(option) ? "FORMULA"
                          : is_role(option)  ? "COLUMN"
                                             : "VALUE",
                          option.search_minimum < option.search_maximum ? ", where the value may be auto" : ""));
  }
  try {
    SpecNode node = parse_spec(option.fallback, "default");
    node.name = option.name;
    if (!is_auto(option, node)) checked(option, node);
    node.file = at.file;
    node.line = at.line;
    node.column = at.column;
    return node;
  } catch (const Error&) {
    plugin.fail(fmt::format("has a default for {} that the option itself does not allow", option.name));
  }
}

}  // namespace

bool is_role(const OptionSpec& option) {
  return option.type == OptionType::factor || option.type == OptionType::factors;
}

bool is_formula(const OptionSpec& option) {
  return option.type == OptionType::factors && std::string_view(option.choices) == kFormulaRole;
}

std::vector<std::string> choices_of(const OptionSpec& option) {
  std::vector<std::string> choices;
  std::istringstream words(option.choices);
  for (std::string word; std::getline(words, word, '|');) choices.push_back(word);
  return choices;
}

OptionValues::OptionValues(std::vector<Entry> entries) : entries_(std::move(entries)) {
  for (const Entry& entry : entries_) {
    values_.push_back(convert(entry.node));
    if (entry.spec->type == OptionType::flag) values_.back().number = entry.node.as_flag() ? 1 : 0;
  }
}

Value OptionValues::convert(const SpecNode& node) {
  if (!node.is_list()) return {node.text, plain_number(node.text).value_or(kNull)};
  std::vector<Value>& items = lists_.emplace_back();
  for (const SpecNode& item : node.items) items.push_back(convert(item));
  return {"", kNull, items.data(), items.size(), true};
}

std::size_t OptionValues::index(Text name) const {
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    if (name == entries_[i].spec->name) return i;
  }
  throw std::out_of_range("it asked for the option " + name.str() +
                          ", which it has not declared for this kind of spec");
}

const Value& OptionValues::value(Text name) const { return values_[index(name)]; }

void OptionValues::reject(Text name, Text message) const {
  throw RejectedOptions(entries_[index(name)].node, message.str());
}

std::vector<Setting> OptionValues::settings() const {
  std::vector<Setting> settings;
  for (const Entry& entry : entries_) {
    const bool is_text = is_role(*entry.spec) || entry.spec->type == OptionType::choice;
    if (is_role(*entry.spec) && entry.node.is_list() && entry.node.items.empty()) continue;
    settings.push_back(
        {entry.spec->name, is_formula(*entry.spec) ? checked_formula_json(entry.node) : entry.node.to_json(is_text)});
  }
  return settings;
}

std::string PluginChoice::to_json(const std::vector<Setting>& extra) const {
  std::vector<Setting> all = options->settings();
  all.insert(all.begin(), {"name", json_string(plugin.name())});
  all.insert(all.end(), extra.begin(), extra.end());
  return json_object(all);
}

std::shared_ptr<const OptionValues> PluginChoice::options_with_shapes(In values) const {
  std::vector<OptionValues::Entry> entries = options->entries();
  for (OptionValues::Entry& entry : entries) {
    const auto found = std::find(estimated_shapes.begin(), estimated_shapes.end(), entry.spec);
    if (found != estimated_shapes.end()) entry.node.text = json_number(values[found - estimated_shapes.begin()]);
  }
  return std::make_shared<OptionValues>(std::move(entries));
}

std::shared_ptr<const loader::GuardedLaw> PluginChoice::make_law() const {
  return std::make_shared<loader::GuardedLaw>(plugin, options);
}

loader::LawFamily PluginChoice::law_family() const {
  loader::LawFamily family;
  for (const OptionSpec* shape : estimated_shapes)
    family.shapes.push_back({shape->name, shape->search_minimum, shape->search_maximum});
  family.make = [choice = *this](In values) {
    return std::make_shared<loader::GuardedLaw>(choice.plugin, choice.options_with_shapes(values));
  };
  return family;
}

PluginChoice choose_plugin(const SpecNode& node, PluginKind kind, OptionScope scope, const loader::Registry& registry,
                           const std::vector<std::string>& engine_keys) {
  const char* wanted = loader::kind_name(kind);
  if (!node.is_scalar() && !node.is_map())
    node.reject_type(fmt::format("the name of one {}, or a map of name and options", wanted));
  const SpecNode& name = node.is_map() ? node.require("name", "NAME") : node;
  if (name.as_text().find_first_of("/\\") != std::string::npos || name.text.ends_with(".so")) {
    name.reject(in_quotes(name.text) +
                    " is a path, and a spec may only give a plugin's name.\n"
                    "Write the name, and pass its folder with --plugin-path.",
                Fault::plugin);
  }
  const std::optional<loader::Plugin> plugin = registry.find(name.text);
  if (!plugin) {
    name.reject(fmt::format("there is no {} called {}.\n{} For your own, add --plugin-path.", wanted,
                            in_quotes(name.text), suggest(name.text, registry.names(kind), "plugins")));
  }
  if (plugin->kind() != kind) {
    name.reject(fmt::format(
        "the plugin {} is of the kind {}, and {} needs the kind {}.\n`lacuna plugins list` shows each plugin's kind.",
        name.text, loader::kind_name(plugin->kind()), node.name, wanted));
  }
  return configure_plugin(*plugin, node, scope, engine_keys);
}

PluginChoice configure_plugin(const loader::Plugin& plugin, const SpecNode& node, OptionScope scope,
                              const std::vector<std::string>& engine_keys) {
  std::vector<const OptionSpec*> in_scope;
  std::vector<std::string> keys{"name"};
  for (const OptionSpec& option : plugin.options()) {
    const OptionScope own = is_role(option) ? OptionScope::analysis : option.scope;
    if (const SpecNode* given = node.find(option.name);
        given != nullptr && is_role(option) && scope == OptionScope::study) {
      given->reject(
          fmt::format("{} names columns, and this study has no table.\nAdd your own layout, as in data: plan.csv, or "
                      "give the sizes "
                      "that `lacuna plugins show {}` lists.",
                      option.name, plugin.name()));
    }
    if (own != OptionScope::any && own != scope) continue;
    in_scope.push_back(&option);
    keys.emplace_back(option.name);
  }
  keys.insert(keys.end(), engine_keys.begin(), engine_keys.end());
  if (node.is_map()) node.allow_keys(keys);

  std::vector<OptionValues::Entry> entries;
  std::vector<const OptionSpec*> estimated;
  for (const OptionSpec* option : in_scope) {
    const SpecNode* given = node.find(option->name);
    const SpecNode value = given != nullptr ? *given : default_of(plugin, *option, node);
    const bool is_estimated = plugin.kind() == PluginKind::distribution && is_auto(*option, value);
    if (is_estimated) estimated.push_back(option);
    entries.push_back({option, is_estimated ? scalar_node("auto", value) : checked(*option, value)});
  }
  return {plugin, std::make_shared<OptionValues>(std::move(entries)), node, estimated};
}

EstimatorChoice::EstimatorChoice(PluginChoice chosen)
    : LoadedEstimator(chosen.plugin, chosen.options), choice(std::move(chosen)), label(plugin.name()) {}

std::vector<EstimatorChoice> choose_estimators(const SpecNode& spec, const loader::Registry& registry) {
  const SpecNode fallback = scalar_node("ls", spec);
  const SpecNode* given = spec.find("estimators");
  std::vector<EstimatorChoice> estimators;
  const auto is_taken = [&](const std::string& label) {
    return std::any_of(estimators.begin(), estimators.end(), [&](const auto& other) { return other.label == label; });
  };
  for (const SpecNode* node : (given != nullptr ? *given : fallback).one_or_more()) {
    EstimatorChoice next(choose_plugin(*node, PluginKind::estimator, OptionScope::any, registry, {"label"}));
    if (const SpecNode* label = node->find("label")) {
      next.label = label->as_text();
      if (is_taken(next.label))
        label->reject("two estimators have the label " + in_quotes(next.label) + ".\nChange one.");
    }
    for (int number = 2; is_taken(next.label); ++number)
      next.label = fmt::format("{}-{}", next.choice.plugin.name(), number);
    estimators.push_back(std::move(next));
  }
  return estimators;
}

std::string estimators_json(const std::vector<EstimatorChoice>& estimators) {
  std::vector<std::string> fits;
  fits.reserve(estimators.size());
  for (const EstimatorChoice& fit : estimators) fits.push_back(fit.choice.to_json({{"label", json_string(fit.label)}}));
  return "[" + join(fits, ", ") + "]";
}

EstimatorChoice likelihood_estimator(const std::vector<EstimatorChoice>& estimators, const loader::Registry& registry) {
  for (const EstimatorChoice& estimator : estimators) {
    if (estimator.maximizes_likelihood()) return estimator;
  }
  return EstimatorChoice(choose_plugin(scalar_node("em-ml"), PluginKind::estimator, OptionScope::any, registry));
}

SpecNode scalar_node(const std::string& text, const SpecNode& at) {
  return {SpecNode::Kind::scalar, text, {}, {}, at.file, at.name, at.line, at.column};
}

void add_use(std::vector<PluginUse>& uses, const PluginChoice& choice) {
  const auto same = [&](const PluginUse& use) { return use.name == choice.plugin.name(); };
  if (std::none_of(uses.begin(), uses.end(), same)) uses.push_back(choice.use());
}

std::string json_object(const std::vector<Setting>& settings) {
  std::vector<std::string> parts;
  parts.reserve(settings.size());
  for (const Setting& setting : settings) parts.push_back(json_string(setting.name) + ": " + setting.json);
  return "{" + join(parts, ", ") + "}";
}

}  // namespace lacuna::engine
