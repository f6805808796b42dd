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

FormulaTerm optional_columns(const SpecNode& node, const std::string& key) {
  const SpecNode* columns = find_unless_none(node, key);
  return columns != nullptr ? column_names(*columns) : FormulaTerm();
}

/// A covariance's name may be in any case.
PluginChoice choose_covariance(SpecNode node, const loader::Registry& registry, std::vector<std::string> engine_keys) {
  node.text = lower_case(node.text);
  for (std::size_t k = 0; k < node.keys.size(); ++k) {
    if (node.keys[k].text == "name") node.items[k].text = lower_case(node.items[k].text);
  }
  engine_keys.emplace_back("heterogeneous");
  return choose_plugin(node, PluginKind::covariance, OptionScope::any, registry, engine_keys);
}

/// A bare name where there are no options.
std::string covariance_json(const CovarianceChoice& covariance) {
  if (covariance.is_heterogeneous) return covariance.choice.to_json({{"heterogeneous", "true"}});
  return covariance.choice.options->entries().empty() ? json_string(covariance.name()) : covariance.choice.to_json();
}

std::string columns_json(const FormulaTerm& term) {
  return term.empty() ? "null" : term.size() == 1 ? json_string(term[0].text) : names_json(term);
}

RepeatedSpec read_repeated(const SpecNode& node, const loader::Registry& registry) {
  node.allow_keys({"subject", "time", "covariance", "by"});
  RepeatedSpec repeated{column_names(node.require("subject", "cow")),
                        column_names(node.require("time", "week")),
                        {},
                        optional_columns(node, "by")};
  const SpecNode covariances = node.optional("covariance").value_or(scalar_node("unstructured", node));
  for (const SpecNode* covariance : covariances.one_or_more()) repeated.covariances.emplace_back(*covariance, registry);
  return repeated;
}

SpatialSpec read_spatial(const SpecNode& node, const loader::Registry& registry) {
  node.allow_keys({"row", "column", "nugget", "by", "covariance"});
  SpatialSpec spatial{column_names(node.require("row", "row")),
                      column_names(node.require("column", "col")),
                      optional_columns(node, "by"),
                      {node.optional("covariance").value_or(scalar_node("ar1", node)), registry}};
  if (spatial.covariance.is_heterogeneous || spatial.covariance.structure->has(kHasVariances))
    spatial.covariance.choice.node.reject(
        "a field has one variance, and this covariance has several.\nUse ar1 or exponential, without heterogeneous.");
  if (const SpecNode* nugget = node.find("nugget")) spatial.has_nugget = nugget->as_flag();
  return spatial;
}

}  // namespace

CovarianceChoice::CovarianceChoice(const SpecNode& node, const loader::Registry& registry,
                                   std::vector<std::string> engine_keys)
    : choice(choose_covariance(node, registry, std::move(engine_keys))),
      structure(std::make_shared<loader::GuardedCovariance>(choice.plugin, choice.options)) {
  const SpecNode* flag = node.find("heterogeneous");
  is_heterogeneous = flag != nullptr && flag->as_flag();
  if (flag != nullptr && structure->has(kHasVariances))
    flag->reject(
        choice.plugin.name() +
        " has its own variances.\nRemove heterogeneous, or use cholesky for free correlations with one variance.");
}

Formula ErrorKeys::terms() const {
  Formula all = random;
  for (const RandomSlopes& term : slopes) all.push_back(term.units);
  all.push_back(variances);
  if (repeated) all.insert(all.end(), {repeated->subject, repeated->time, repeated->by});
  if (spatial) all.insert(all.end(), {spatial->by, spatial->row, spatial->column});
  std::erase_if(all, [](const FormulaTerm& term) { return term.empty(); });
  return all;
}

std::vector<Setting> ErrorKeys::settings() const {
  std::vector<std::string> terms;
  for (const FormulaTerm& term : random) terms.push_back(json_string(formula_text(term)));
  for (const RandomSlopes& term : slopes) terms.push_back(json_string(term.text()));
  std::vector<Setting> all{{"random", "[" + join(terms, ", ") + "]"},
                           {"variances", variances.empty() ? "null" : json_string(formula_text(variances))},
                           {"repeated", "null"},
                           {"spatial", "null"}};
  if (repeated) {
    std::vector<std::string> covariances(repeated->covariances.size());
    std::ranges::transform(repeated->covariances, covariances.begin(), covariance_json);
    all[2].json =
        json_object({{"subject", columns_json(repeated->subject)},
                     {"time", columns_json(repeated->time)},
                     {"covariance", covariances.size() == 1 ? covariances[0] : "[" + join(covariances, ", ") + "]"},
                     {"by", columns_json(repeated->by)}});
  }
  if (spatial) {
    all[3].json = json_object({{"row", columns_json(spatial->row)},
                               {"column", columns_json(spatial->column)},
                               {"nugget", spatial->has_nugget ? "true" : "false"},
                               {"by", columns_json(spatial->by)},
                               {"covariance", covariance_json(spatial->covariance)}});
  }
  return all;
}

void ErrorKeys::add_plugins(std::vector<PluginUse>& uses) const {
  if (slope_covariance) add_use(uses, slope_covariance->choice);
  if (spatial) add_use(uses, spatial->covariance.choice);
  for (std::size_t k = 0; repeated && k < repeated->covariances.size(); ++k)
    add_use(uses, repeated->covariances[k].choice);
}

ErrorKeys read_error_keys(const SpecNode& spec, const loader::Registry& registry) {
  ErrorKeys keys;
  if (const SpecNode* node = find_unless_none(spec, "random")) {
    keys.random = parse_formula(*node, keys.slopes);
    if (std::ranges::any_of(keys.slopes,
                            [](const RandomSlopes& term) { return term.has_intercept || term.numbers.size() > 1; }))
      keys.slope_covariance.emplace(scalar_node("cholesky", *node), registry);
  }
  if (const SpecNode* node = find_unless_none(spec, "repeated")) keys.repeated = read_repeated(*node, registry);
  if (const SpecNode* node = find_unless_none(spec, "spatial")) {
    keys.spatial = read_spatial(*node, registry);
    if (keys.repeated)
      node->reject(
          "spatial takes one value at each place, and repeated has several.\nKeep one, or analyse each time by "
          "itself.");
  }
  if (const SpecNode* node = find_unless_none(spec, "variances")) {
    const Formula formula = parse_formula(*node);
    if (formula.size() > 1) {
      node->reject(fmt::format(
          "variances names {} terms, and it takes one.\nFor a variance in each cell of two factors, write a:b.",
          formula.size()));
    }
    if (formula.empty()) return keys;
    keys.variances = formula[0];
    if (keys.repeated) {
      node->reject(
          "variances and repeated both describe the errors, and cannot be combined.\nKeep one. Under repeated, by: " +
          formula_text(keys.variances) + " gives each level its own covariance.");
    }
    if (keys.spatial && !keys.spatial->has_nugget)
      node->reject("variances is of the plots' own errors, and nugget: false leaves none.\nRemove one of them.");
  }
  return keys;
}

}  // namespace lacuna::engine
