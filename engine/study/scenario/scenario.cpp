#include "engine/study/scenario/scenario.hpp"

#include "engine/checks/checks.hpp"
#include "engine/inference/fit_result.hpp"
#include "engine/inference/resampling/monte_carlo.hpp"
#include "engine/spec/analysis_spec.hpp"
#include "engine/study/study_grid.hpp"
#include "engine/support/json_writer.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

const SpecNode& with_study_keys(const SpecNode& spec) {
  spec.allow_keys({"design",    "data",         "covariates", "term",       "errors",       "sigma",
                   "effects",   "scales",       "components", "visits",     "missing",      "missing-slope",
                   "censoring", "distribution", "random",     "variances",  "repeated",     "estimators",
                   "fill",      "tests",        "intervals",  "confidence", "replications", "seed",
                   "vary",      "power",        "scenarios",  "adjust-for", "comparisons",  "spatial",
                   "slopes",    "field",        "mean",       "total",      "exposure"});
  return spec;
}

std::vector<std::size_t> target_factors(const SpecNode& spec, const StudyLayout& layout) {
  const std::optional<std::size_t> term = find_target(spec, layout);
  return term ? layout.experiment.terms[*term].factors : std::vector<std::size_t>();
}

/// An analysis chooses its own draws by default, and a study only when told to.
InferenceSettings read_study_inference(const SpecNode& spec) {
  InferenceSettings settings = read_inference(spec);
  const SpecNode tests = spec.optional("tests").value_or(SpecNode());
  if (const SpecNode* number = tests.find("replication"))
    number->reject("replication picks one of a study's sets of draws, for an analysis.\nRemove it from the study.");
  if (tests.find("draws") == nullptr && settings.intervals != IntervalMethod::monte_carlo) settings.draws = 0;
  return settings;
}

}  // namespace

Scenario::Scenario(const SpecNode& spec, LayoutSource& layouts, const loader::Registry& registry)
    : layout(layouts.make(spec, named_terms(with_study_keys(spec)), registry, Remarks(warnings, notes))),
      truth(spec, layout, target_factors(spec, layout), registry),
      losses(spec, experiment, truth),
      distribution(choose_plugin(spec.optional("distribution").value_or(default_distribution(spec)),
                                 PluginKind::distribution, OptionScope::any, registry)),
      estimators(choose_estimators(spec, registry)),
      inference(read_study_inference(spec)),
      prepared(experiment, inference.df),
      extras(estimators.size()) {
  assume(spec, registry);
  if (const std::optional<RepeatedSpec>& repeated = layout.error_keys.repeated;
      repeated && repeated->covariances.size() > 1)
    repeated->covariances[1].choice.node.reject(
        "a study assumes one covariance, and has none to fall back on.\nTo compare several, list them under vary.");
  if (const SpecNode* node = spec.find("replications")) replications = node->as_count(1, limits::kReplications);
  if (const SpecNode* node = spec.find("fill"); node != nullptr && node->text != "none") {
    if (!experiment.has_one_variance())
      node->reject("fill is for a model with one error variance.\nRemove it: the estimators take holes as they are.");
    fill.emplace(choose_plugin(*node, PluginKind::estimator, OptionScope::any, registry));
  }
  const auto complete = std::make_shared<const ModelFamily>(experiment);
  check_layout(spec, *complete);
  check_estimators(complete);

  const Remarks remarks(warnings, notes);
  if (inference.draws > 0 && !can_reject(*inference.draws, inference.confidence)) {
    remarks.warn("With {}, the Monte Carlo test can never reject at {:g}. Raise tests.draws.",
                 count_of(*inference.draws, "draw"), 1 - inference.confidence);
  }
  if (!truth.law->has_moments()) {
    remarks.warn(
        "The errors have no variance, so the bias, MSE and efficiency of an estimator that is not robust never settle, "
        "whatever their standard errors say. Rates of rejection and coverage are sound.");
  }
  for (const VarianceTerm& term : experiment.random) {
    if (term.is_plain() && truth.random.empty() && !truth.correlated_errors)
      remarks.note("The true variance of {0} is 0. To give it one, add components: {{{0}: 1}}.", term.name);
  }
}

void Scenario::assume(const SpecNode& spec, const loader::Registry& registry) {
  // An analysis would not know the true dispersion or k.
  if (truth.family != nullptr && spec.find("distribution") == nullptr)
    distribution =
        configure_plugin(truth.errors.plugin, scalar_node(truth.family->name(), truth.errors.node), OptionScope::any);
  if (distribution.plugin.is_family() != (truth.family != nullptr)) {
    distribution.node.reject(
        fmt::format("the data follow {}, and the estimates of {} would be on another scale.\nMake both families of "
                    "counts, or neither.",
                    truth.errors.plugin.name(), distribution.plugin.name()));
  }
  PluginChoice law = distribution;
  if (const std::optional<FamilyKeys> keys = take_family(spec, law, registry)) {
    if (keys->family->has_totals() != truth.family->has_totals())
      distribution.node.reject("its link is not that of the errors.\nUse families with the same link.");
    keys->adopt(estimators);
    layout.experiment.family = keys->family;
  }
  if (!law.estimated_shapes.empty()) shape_estimator = likelihood_estimator(estimators, registry);
  assumed_law.emplace(law.law_family(), shape_estimator ? &*shape_estimator : nullptr);
}

void Scenario::check_layout(const SpecNode& spec, const ModelFamily& complete) {
  const SpecNode& design = layout.design.node;
  error_df = experiment.rows - complete.full().rank();
  if (error_df == 0) design.reject("this layout leaves no degrees of freedom for error.\nMake it larger.");
  if (const std::optional<std::size_t> term = find_target(spec, layout)) {
    target_df = complete.hypothesis(*term, inference.test_type).df();
    if (target_df == 0 || !complete.marginals(experiment.terms[*term].factors).all_estimable()) {
      design.reject(
          "this layout cannot estimate every treatment's mean.\nMake it larger, or leave out a term, such as "
          "carry-over.");
    }
    target.emplace(complete, *term, inference.test_type, truth);
  }
  if (!experiment.has_one_variance()) check_error_structure(complete, design.place());
  losses.check_df(spec, error_df);
}

void Scenario::check_estimators(const std::shared_ptr<const ModelFamily>& complete) {
  const LawPointer law = assumed_law->is_estimated() ? nullptr : assumed_law->at({});
  if (law) law->moments();  // refuses a law that has none
  const bool is_normal = law && law->is_normal();
  const auto is_least_squares = [&](const EstimatorChoice& estimator) {
    return is_normal && !(losses.censors() && estimator.uses_censored()) &&
           prepared.is_least_squares({&estimator, law, {}}, complete);
  };
  for (const EstimatorChoice& estimator : estimators) {
    if (!experiment.time() || is_least_squares(estimator)) continue;
    const PluginChoice& culprit = is_normal ? estimator.choice : distribution;
    culprit.node.reject(fmt::format(
        "repeated is for ls with normal errors, and this asks for {}.\nKeep ls and distribution: normal, or make the "
        "subjects a random term in its place.",
        culprit.plugin.name()));
  }
  for (const EstimatorChoice& estimator : estimators) {
    if (!losses.censors() || !estimator.uses_censored()) continue;
    const FitMethod method = prepared.method({&estimator, law, {}}, complete, true);
    tell_of_method(estimator, method, Remarks(warnings, notes));
    if (method != FitMethod::two_stage) continue;
    estimator.choice.node.reject(
        fmt::format("{} cannot fit censored values with several variances, which need a likelihood.\nUse em-ml in its "
                    "place, or leave out the censoring.",
                    estimator.plugin.name()));
  }
  for (const EstimatorChoice& estimator : estimators) {
    if (experiment.has_one_variance()) break;
    const std::string objection = prepared.objection_to(
        law ? prepared.method({&estimator, law, {}}, complete, losses.censors() && estimator.uses_censored())
            : FitMethod::two_stage);
    if (!objection.empty())
      estimator.choice.node.reject(fmt::format("{} cannot fit this model: {}.", estimator.label, objection));
  }
  has_exact_test = target && truth.is_classical() && experiment.has_one_variance() && !losses.makes_holes() &&
                   !losses.censors() && is_least_squares(estimators[0]);
}

std::vector<Setting> Scenario::resolved(const SpecNode& spec) const {
  const auto as_given = [&](const SpecNode& map, const std::string& key) {
    return map.optional(key).value_or(SpecNode()).to_json();
  };
  std::vector<Setting> settings{
      {"design", layout.design.to_json()},
      {"errors", truth.errors.to_json({{"outliers", as_given(truth.errors.node, "outliers")},
                                       {"log-normal", truth.is_log_normal ? "true" : "false"}})},
      {"distribution", distribution.to_json()},
      {"effects", as_given(spec, "effects")},
      {"missing", std::to_string(losses.missing)},
      {"fill", fill ? fill->choice.to_json() : "null"},
      {"censoring", as_given(spec, "censoring")},
      {"estimators", estimators_json(estimators)},
      {"tests", json_object({{"type", std::to_string(inference.test_type)},
                             {"draws", inference.draws ? std::to_string(*inference.draws) : json_string("auto")},
                             {"df", as_given(spec.optional("tests").value_or(SpecNode()), "df")},
                             {"draws-from", json_string(inference.draws_from())}})},
      {"confidence", json_number(inference.confidence)},
      {"replications", std::to_string(replications)},
      {"vary", as_given(spec, "vary")},
      {"term", target ? json_string(experiment.terms[target->term].name) : "null"},
      {"sigma", json_number(truth.sigma)},
      {"intervals", spec.optional("intervals").value_or(scalar_node("auto")).to_json()}};
  for (const char* key : {"data", "covariates", "scales", "components", "visits", "missing-slope", "power"})
    settings.push_back({key, as_given(spec, key)});
  for (Setting& setting : layout.error_keys.settings()) settings.push_back(std::move(setting));
  for (const char* key : {"adjust-for", "comparisons", "slopes", "field", "mean", "total", "exposure"}) {
    if (spec.find(key) != nullptr) settings.push_back({key, as_given(spec, key)});
  }
  return settings;
}

void Scenario::add_plugins(std::vector<PluginUse>& uses) const {
  for (const PluginChoice* choice : {&layout.design, &truth.errors, &distribution}) add_use(uses, *choice);
  for (const EstimatorChoice& estimator : estimators) add_use(uses, estimator.choice);
  layout.error_keys.add_plugins(uses);
  if (fill) add_use(uses, fill->choice);
  if (shape_estimator) add_use(uses, shape_estimator->choice);
}

}  // namespace lacuna::engine
