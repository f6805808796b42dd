#include "engine/spec/analysis_spec.hpp"

#include <fmt/format.h>

#include "engine/support/json_writer.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

namespace fs = std::filesystem;

const SpecNode& with_known_keys(const SpecNode& spec) {
  if (spec.find("response") == nullptr && (spec.find("errors") != nullptr || spec.find("replications") != nullptr)) {
    spec.reject("this is the spec of a study.\nRun it with `lacuna simulate`.");
  }
  if (!spec.is_map()) {
    spec.reject(
        "this is not a spec: it needs the keys data, response and design.\n`lacuna init DATA` prints one to start "
        "from.");
  }
  spec.allow_keys({"data",       "response",   "transform",  "covariates", "design",    "distribution",
                   "estimators", "censoring",  "imputation", "tests",      "intervals", "comparisons",
                   "confidence", "seed",       "percent",    "random",     "variances", "repeated",
                   "spatial",    "adjust-for", "total",      "exposure"});
  return spec;
}

Transform read_transform(const SpecNode& spec) {
  const SpecNode* name = spec.find("transform");
  const SpecNode* percent = spec.find("percent");
  const bool is_percent = percent != nullptr && percent->as_flag();
  const Transform transform(name != nullptr ? name->as_choice(Transform::names()) : "none", is_percent);
  if (is_percent && !transform.takes_proportions())
    percent->reject("percent says what the transforms logit and arcsine take.\nSet one of those, or remove it.");
  return transform;
}

}  // namespace

InferenceSettings read_inference(const SpecNode& spec) {
  InferenceSettings settings;
  if (const SpecNode* tests = spec.find("tests")) {
    tests->allow_keys({"type", "draws", "draws-from", "df", "replication"});
    if (const SpecNode* source = tests->find("draws-from"))
      settings.draws_from_data = source->as_choice({"residuals", "distribution"}) == "residuals";
    if (const SpecNode* type = tests->find("type")) settings.test_type = static_cast<int>(type->as_count(1, 3));
    if (const SpecNode* count = tests->find("draws"); count != nullptr && count->text != "auto")
      settings.draws = count->as_count(0, limits::kDraws);
    if (const SpecNode* df = tests->find("df")) {
      const std::string name = df->as_choice({"kenward-roger", "satterthwaite", "sandwich"});
      for (const DfMethod method : {DfMethod::kenward_roger, DfMethod::satterthwaite, DfMethod::sandwich})
        settings.df = name == name_of(method) ? method : settings.df;
    }
    if (const SpecNode* number = tests->find("replication"))
      settings.replication = number->as_count(1, limits::kReplications) - 1;
  }
  if (const SpecNode* node = spec.find("intervals")) {
    const std::string method = node->as_choice({"auto", "t", "monte-carlo"});
    if (method != "auto") settings.intervals = method == "t" ? IntervalMethod::t : IntervalMethod::monte_carlo;
  }
  if (const SpecNode* level = spec.find("confidence")) {
    settings.confidence = level->as_number();
    if (settings.confidence < 0.5 || settings.confidence > 0.999999)
      level->reject_type("a fraction from 0.5 to 0.999999, such as 0.95");
  }
  if (const SpecNode* given = spec.find("seed")) settings.seed = given->as_whole(0, UINT64_MAX);
  return settings;
}

AnalysisSpec::AnalysisSpec(const SpecNode& spec, const fs::path& folder, const loader::Registry& registry)
    : design(choose_plugin(with_known_keys(spec).require("design", "{name: rbd, treatment: variety, block: rep}"),
                           PluginKind::design, OptionScope::analysis, registry, {"absent"})),
      error_keys(read_error_keys(spec, registry)),
      covariates(read_covariate_keys(spec, nullptr)),
      roles(read_roles(design, other_terms())),
      estimators(choose_estimators(spec, registry)),
      inference(read_inference(spec)),
      root(spec) {
  if (const SpecNode* node = spec.find("data")) data = read_data(*node, folder);
  responses = column_names(spec.require("response", "yield"));
  if (!data.stack_columns.empty() && responses.size() > 1) {
    responses[1].reject("a stacked table has one response, which names its values.\nUse one spec for each response.");
  }
  if (std::optional<RepeatedSpec>& repeated = error_keys.repeated)
    repeated->is_listed_in_order =
        !data.stack_columns.empty() && fold(term_name(repeated->time)) == fold(data.stack_as);
  add_slope_columns();
  transform = read_transform(spec);
  if (const SpecNode* node = design.node.find("absent"))
    estimate_absent = node->as_choice({"missing", "note"}) == "missing";

  read_distributions(registry);
  if (const SpecNode* node = spec.find("censoring")) censoring = read_censoring(*node);
  if (const SpecNode* node = spec.find("imputation")) {
    if (!node->is_scalar()) node->allow_keys({"method", "noise"});
    stochastic =
        (node->is_scalar() ? *node : node->require("method", "stochastic")).as_choice({"fitted", "stochastic"}) ==
        "stochastic";
    if (stochastic && family)
      node->reject("stochastic imputation adds normal noise, which counts do not have.\nRemove it.");
    noise = node->optional("noise");
    if (noise && !stochastic)
      noise->reject("noise belongs to stochastic imputation.\nSet method: stochastic, or remove it.");
    for (const SpecNode* value : noise ? noise->one_or_more() : std::vector<const SpecNode*>())
      value->as_number(-1e150, 1e150);
  }
  if (const SpecNode* node = spec.find("comparisons")) comparisons = read_comparisons(*node, transform);
}

void AnalysisSpec::read_distributions(const loader::Registry& registry) {
  const SpecNode laws = root.optional("distribution").value_or(scalar_node("normal", root));
  for (const SpecNode* law : laws.one_or_more()) {
    distributions.push_back(choose_plugin(*law, PluginKind::distribution, OptionScope::any, registry));
    if (distributions.back().plugin.is_family() && laws.one_or_more().size() > 1) {
      law->reject(distributions.back().plugin.name() +
                  " is fitted by pseudo-likelihood, so it has no AIC to compare with the others.\nName it alone.");
    }
  }
  family = take_family(root, distributions[0], registry);
  if (!family) return;
  family->adopt(estimators);
  transform = Transform::link(family->family->link_name());
}

void AnalysisSpec::match_header(const DataFile& file) {
  covariates = read_covariate_keys(root, &file);
  add_slope_columns();
}

/// A column that is already a factor gives its labels' numbers.
void AnalysisSpec::add_slope_columns() {
  for (const RandomSlopes& slopes : error_keys.slopes) {
    for (const RandomSlopes::Number& number : slopes.numbers) {
      const auto is_it = [&](const SpecNode& column) { return fold(column.text) == fold(number.column.text); };
      const auto has_it = [&](const RoleSpec& role) { return std::ranges::any_of(role.columns, is_it); };
      if (std::ranges::none_of(covariates.columns, is_it) && std::ranges::none_of(roles, has_it))
        covariates.columns.push_back(number.column);
    }
  }
}

Formula AnalysisSpec::other_terms() const {
  Formula terms = error_keys.terms();
  terms.insert(terms.begin(), covariates.adjust_for.begin(), covariates.adjust_for.end());
  return terms;
}

std::vector<Setting> AnalysisSpec::resolved() const {
  const auto as_given = [&](const std::string& key, bool all_text) {
    const SpecNode* node = root.find(key);
    return node != nullptr ? node->to_json(all_text) : "null";
  };
  std::vector<std::string> laws;
  std::vector<Setting> source{{"file", json_string(data.name)}};
  for (const PluginChoice& law : distributions) laws.push_back((family ? family->choice : law).to_json());
  if (const SpecNode* given = root.find("data")) {
    for (const SpecNode& key : given->keys) {
      if (key.text != "file") source.push_back({key.text, given->find(key.text)->to_json(true)});
    }
  }
  std::vector<SpecNode> entries;
  entries.reserve(covariates.terms.size());
  for (const CovariateTerm& term : covariates.terms) entries.push_back(term.entry);
  std::vector<Setting> settings{
      {"data", json_object(source)},
      {"response", names_json(responses)},
      {"transform", json_string(family ? "none" : transform.name())},
      {"covariates", names_json(entries)},
      {"design", design.to_json({{"absent", json_string(estimate_absent ? "missing" : "note")}})},
      {"distribution", "[" + join(laws, ", ") + "]"},
      {"estimators", estimators_json(estimators)},
      {"censoring", as_given("censoring", !censoring.is_type_two())},
      {"imputation", json_object({{"method", json_string(stochastic ? "stochastic" : "fitted")},
                                  {"noise", noise ? noise->to_json() : "null"}})},
      {"tests", json_object({{"type", std::to_string(inference.test_type)},
                             {"draws", inference.draws ? std::to_string(*inference.draws) : "null"},
                             {"df", inference.df == DfMethod::by_size ? "null" : json_string(name_of(inference.df))},
                             {"draws-from", json_string(inference.draws_from())}})},
      {"intervals", json_string(inference.intervals == IntervalMethod::automatic ? "auto"
                                : inference.intervals == IntervalMethod::t       ? "t"
                                                                                 : "monte-carlo")},
      {"comparisons", comparisons.to_json()},
      {"confidence", json_number(inference.confidence)},
      {"percent", transform.takes_percentages() ? "true" : "false"}};
  for (Setting& setting : error_keys.settings()) settings.push_back(std::move(setting));
  settings.push_back({"adjust-for", formula_json(covariates.adjust_for)});
  if (family) settings.push_back({family->size_key(), as_given(family->size_key(), false)});
  return settings;
}

}  // namespace lacuna::engine
