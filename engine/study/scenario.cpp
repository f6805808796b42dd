#include "engine/study/scenario.hpp"
#include "engine/model/guarded_design.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/study/study_grid.hpp"
#include "engine/support/json_writer.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

const SpecNode& with_known_keys(const SpecNode& spec) {
  spec.allow_keys({"design", "errors", "distribution", "effects", "missing", "fill", "censoring", "estimators", "tests",
                   "confidence", "replications", "seed", "vary"});
  return spec;
}

void read_counts(const SpecNode* node, std::vector<std::size_t>& counts) {
  if (node == nullptr) return;
  if (!node->is_list()) return counts.assign(counts.size(), node->as_count(0, limits::kStudyRows));
  if (node->items.size() != counts.size()) {
    node->reject(fmt::format("censoring lists {} for {} treatments.\nGive one count, or one for each.",
                             count_of(node->items.size(), "count"), counts.size()));
  }
  for (std::size_t t = 0; t < counts.size(); ++t) counts[t] = node->items[t].as_count(0, limits::kStudyRows);
}

}  // namespace

Scenario::Scenario(const SpecNode& spec, const loader::Registry& registry)
    : design(choose_plugin(with_known_keys(spec).require("design", "{name: one-way, treatments: 4, replicates: 10}"),
                           PluginKind::design, OptionScope::study, registry)),
      errors(choose_plugin(spec.optional("errors").value_or(scalar_node("normal", spec)), PluginKind::distribution,
                           OptionScope::any, registry, {"outliers"})),
      distribution(choose_plugin(spec.optional("distribution").value_or(default_distribution(spec)),
                                 PluginKind::distribution, OptionScope::any, registry)),
      estimators(choose_estimators(spec, registry)),
      inference(read_inference(spec)),
      experiment(GuardedDesign(design).generate()),
      plot_means(experiment.rows),
      locations(experiment.cell_count(experiment.terms[experiment.treatment()].factors)) {
  if (!errors.estimated_shapes.empty()) {
    errors.node.reject(
        "the errors make the data, so their shape cannot be auto.\nGive it a value, and put auto under "
        "distribution.");
  }
  error_law = errors.make_law();
  if (!distribution.estimated_shapes.empty()) shape_estimator = likelihood_estimator(estimators, registry);
  assumed_law.emplace(distribution.law_family(), shape_estimator ? &*shape_estimator : nullptr);
  groundwork.emplace(experiment, inference.df);
  read_outliers();
  if (const SpecNode* node = spec.find("effects")) read_effects(*node);
  if (const SpecNode* node = spec.find("censoring")) read_censoring(*node);
  if (const SpecNode* node = spec.find("missing")) missing = node->as_count(0, limits::kStudyRows);
  if (const SpecNode* node = spec.find("replications")) replications = node->as_count(1, limits::kReplications);
  if (const SpecNode* node = spec.find("fill"); node != nullptr && node->text != "none") {
    fill.emplace(choose_plugin(*node, PluginKind::estimator, OptionScope::any, registry));
  }
  check_error_df(spec);
}

void Scenario::read_outliers() {
  const SpecNode* node = errors.node.find("outliers");
  if (node == nullptr) return;
  node->allow_keys({"fraction", "scale"});
  outlier_fraction = node->require("fraction", "0.1").as_number(0, 1);
  outlier_scale = node->require("scale", "4").as_number(1e-6, 1e12);
}

void Scenario::read_effects(const SpecNode& node) {
  const std::vector<std::size_t>& first = experiment.terms[experiment.treatment()].factors;
  const std::size_t cells = experiment.cell_count(experiment.treatment_factors());
  if (!node.is_list()) node.reject_type("a list with a number for each treatment");
  if (node.items.size() != cells && node.items.size() != locations.size()) {
    node.reject(fmt::format("effects has {}, and the design has {} treatments.\nGive one for each{}.",
                            count_of(node.items.size(), "number"), cells,
                            cells == locations.size() ? "" : ", or one for each level of the first factor"));
  }
  std::vector<double> effects;
  for (const SpecNode& item : node.items) effects.push_back(item.as_number(-1e6, 1e6));

  const std::vector<Level> levels = experiment.cell_codes(first);
  const std::vector<Level> owners =
      effects.size() == cells ? experiment.cell_codes(experiment.treatment_factors()) : levels;
  std::vector<double> counts(locations.size());
  for (std::size_t row = 0; row < experiment.rows; ++row) {
    plot_means[row] = effects[owners[row]];
    locations[levels[row]] += (plot_means[row] - locations[levels[row]]) / ++counts[levels[row]];
  }
}

void Scenario::read_censoring(const SpecNode& node) {
  node.allow_keys({"smallest", "largest"});
  TypeTwoCensoring scheme(experiment);
  read_counts(node.find("smallest"), scheme.smallest);
  read_counts(node.find("largest"), scheme.largest);
  for (std::size_t t = 0; t < scheme.smallest.size(); ++t) {
    const std::size_t censored = scheme.smallest[t] + scheme.largest[t];
    if (censored > 0 && censored >= scheme.rows_of(t).size()) {
      node.reject(
          fmt::format("treatment {} has {}, and the spec censors {}, which leaves none to bound them.\nCensor "
                      "fewer.",
                      t + 1, count_of(scheme.rows_of(t).size(), "plot"), censored));
    }
    if (censored > 0 && !censoring) censoring = scheme;
  }
}

void Scenario::check_error_df(const SpecNode& spec) {
  const ModelFamily family(experiment);
  const std::size_t df = experiment.rows - family.full().rank();
  const std::size_t treatment_df = family.hypothesis(experiment.treatment(), inference.test_type).df();
  if (df == 0 || treatment_df == 0 || !family.treatment_means().all_estimable()) {
    design.node.reject(df == 0 ? "this layout leaves no degrees of freedom for error.\nMake it larger."
                               : "this layout cannot estimate every treatment's mean.\nMake it larger, or leave out a "
                                 "term, such as carry-over.");
  }
  std::size_t censored = 0;
  for (std::size_t t = 0; censoring && t < censoring->smallest.size(); ++t) {
    censored += censoring->smallest[t] + censoring->largest[t];
  }
  if (missing + censored < df) return;
  spec.find(missing > 0 ? "missing" : "censoring")
      ->reject(fmt::format("{} missing and {} censored values use up the layout's {} error degrees of freedom (df).\n"
                           "Lose fewer plots, or make the layout larger.",
                           missing, censored, df));
}

bool Scenario::has_effects() const {
  const auto [lowest, highest] = std::minmax_element(locations.begin(), locations.end());
  return *highest - *lowest > 1e-12;
}

std::vector<Setting> Scenario::resolved(const SpecNode& spec) const {
  const auto as_given = [&](const SpecNode& map, const std::string& key) {
    return map.optional(key).value_or(SpecNode()).to_json();
  };
  return {{"design", design.to_json()},
          {"errors", errors.to_json({{"outliers", as_given(errors.node, "outliers")}})},
          {"distribution", distribution.to_json()},
          {"effects", as_given(spec, "effects")},
          {"missing", std::to_string(missing)},
          {"fill", fill ? fill->choice.to_json() : "null"},
          {"censoring", as_given(spec, "censoring")},
          {"estimators", estimators_json(estimators)},
          {"tests", json_object({{"type", std::to_string(inference.test_type)}, {"draws", std::to_string(draws())}})},
          {"confidence", json_number(inference.confidence)},
          {"replications", std::to_string(replications)},
          {"vary", as_given(spec, "vary")}};
}

void Scenario::add_plugins(std::vector<PluginUse>& uses) const {
  for (const PluginChoice* choice : {&design, &errors, &distribution}) add_use(uses, *choice);
  for (const EstimatorChoice& estimator : estimators) add_use(uses, estimator.choice);
  if (fill) add_use(uses, fill->choice);
  if (shape_estimator) add_use(uses, shape_estimator->choice);
}

}  // namespace lacuna::engine
