#include "engine/analysis/response_analysis.hpp"

#include <cmath>
#include <deque>
#include <lacuna/math/normal.hpp>
#include <numeric>

#include "engine/analysis/assumptions/assumptions.hpp"
#include "engine/analysis/within_environments.hpp"
#include "engine/checks/checks.hpp"
#include "engine/inference/diagnostics/shapes.hpp"
#include "engine/inference/fit_result.hpp"
#include "engine/model/resolve_questions.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// A distribution of the spec, with any `auto` shapes settled.
struct SettledLaw {
  const PluginChoice& choice;
  const AssumedLaw& assumed;
  LawPointer law;
  std::vector<Setting> shape;
  std::vector<ShapeEstimate> estimates;
  std::optional<double> maximum_log_likelihood;
  const LawChoice* chosen_from = nullptr;
};

Extras extras_of(const AnalysisSpec& spec, const RunOptions& options) {
  Extras extras{options.diagnostics, options.model_values, spec.stochastic, {}, {}};
  if (!spec.noise) return extras;
  extras.noise_source.place = spec.noise->place();
  extras.noise.emplace();
  for (const SpecNode* value : spec.noise->one_or_more()) extras.noise->push_back(value->as_number());
  return extras;
}

class ResponseAnalysis {
 public:
  ResponseAnalysis(const AnalysisSpec& spec, const RunOptions& options, const loader::Registry& registry,
                   const ResponseData& data, Analysis& analysis, std::vector<PluginUse>& plugins)
      : spec_(spec),
        options_(options),
        registry_(registry),
        data_(data),
        analysis_(analysis),
        plugins_(plugins),
        remarks_(analysis.warnings, analysis.notes),
        within_(WithinEnvironments::if_asked(spec, data)),
        questions_(resolve_questions(within_ ? within_->other_comparisons() : spec.comparisons, data.experiment,
                                     spec.transform)),
        extras_(extras_of(spec, options)),
        prepared_(data.experiment, spec.inference.df) {
    if (data.has_fixed_limits()) limits_.emplace(data.sample());
  }

  void run() {
    std::deque<AssumedLaw> assumed;
    std::vector<SettledLaw> laws;
    for (const PluginChoice& distribution : spec_.distributions) {
      const bool is_estimated = !distribution.estimated_shapes.empty();
      laws.push_back(settle(distribution,
                            assumed.emplace_back(distribution.law_family(), is_estimated ? &likelihood() : nullptr)));
    }
    LawChoice choice{};
    mark_chosen(laws, choice);
    for (SettledLaw& law : laws) {
      const std::size_t first = analysis_.fits.size();
      for (const EstimatorChoice& estimator : spec_.estimators) add_fit(law, estimator);
      if (data_.experiment.has_one_variance() && !spec_.family)
        add_aic(law, Span<FitResult>(analysis_.fits).slice(first, spec_.estimators.size()));
      demerits_.resize(analysis_.fits.size(), spec_.distributions.size() > 1 ? demerit_of(law) : 0);
    }
    choose_leading_fit();
    add_checks();
    const bool has_completed = std::any_of(analysis_.fits.begin(), analysis_.fits.end(),
                                           [](const FitResult& fit) { return fit.model.has_value(); });
    if (spec_.stochastic && !has_completed) {
      remarks_.warn("Stochastic imputation was not done: it belongs to least squares with one error variance.{}",
                    data_.experiment.has_one_variance() ? " Add ls to the estimators." : "");
    }
  }

 private:
  /// The best of several laws flatters its fit, so its draws must make the same choice.
  void mark_chosen(std::vector<SettledLaw>& laws, LawChoice& choice) {
    if (laws.size() < 2 || !spec_.inference.draws_from_data || spec_.inference.draws == 0 ||
        !prepared_.objection_to(FitMethod::two_stage).empty())
      return;
    std::vector<LawPointer> settled;
    choice.likelihood = &likelihood();
    for (const SettledLaw& law : laws) {
      choice.laws.push_back(&law.assumed);
      settled.push_back(law.law);
    }
    FitterCache fitters = fitters_for(likelihood());
    if (const std::size_t best = choice.best(settled, fitters, data_.sample()); best < laws.size())
      laws[best].chosen_from = &choice;
  }

  /// They are of the model, so every fit has those of the leading one.
  void add_checks() {
    const FitPointer fit = fits_[analysis_.leading_fit];
    if (!fit || !fit->has_converged()) return;
    const EstimatorChoice& estimator = spec_.estimators[analysis_.leading_fit % spec_.estimators.size()];
    const AssumptionChecks checks = check_assumptions(
        {spec_, data_, registry_, *fit, analysis_.fits[analysis_.leading_fit], rows_for(estimator).outlier}, remarks_);
    for (FitResult& result : analysis_.fits) {
      if (!result.error) result.checks = checks;
    }
  }

  const CheckedRows& rows_for(const EstimatorChoice& estimator) {
    const bool uses_censored = estimator.uses_censored() && data_.is_censored();
    std::optional<CheckedRows>& rows = rows_[uses_censored ? 1 : 0];
    if (!rows) rows = check_rows(spec_, data_, uses_censored, remarks_);
    return *rows;
  }

  FitterCache fitters_for(const EstimatorChoice& estimator) {
    return FitterCache(prepared_, rows_for(estimator).family);
  }

  const EstimatorChoice& likelihood() {
    if (!likelihood_) {
      likelihood_.emplace(likelihood_estimator(spec_.estimators, registry_));
      add_use(plugins_, likelihood_->choice);
    }
    return *likelihood_;
  }

  [[noreturn]] static void reject_with_repeated(const SpecNode& node, const std::string& name) {
    node.reject(fmt::format(
        "repeated is for ls with normal errors, and this asks for {}.\nFor other laws and estimators, make the "
        "subjects a random term in its place, as in random: subject.",
        name));
  }

  SettledLaw settle(const PluginChoice& choice, const AssumedLaw& assumed) {
    if (data_.experiment.time() && (assumed.is_estimated() || !assumed.at({})->is_normal()))
      reject_with_repeated(choice.node, choice.plugin.name());
    if (!assumed.is_estimated()) return {choice, assumed, assumed.at({}), choice.options->settings(), {}, {}};
    const std::string objection =
        prepared_.objection_to(data_.experiment.has_one_variance() ? FitMethod::estimator : FitMethod::two_stage);
    if (!objection.empty())
      choice.node.reject(fmt::format("a shape is estimated by {}, and {}.", likelihood().label, objection),
                         Fault::unanalysable);
    FitterCache fitters = fitters_for(likelihood());
    ShapeSearch search(assumed, fitters, data_.sample());
    const LawPointer law = search.maximize();
    if (!law) {
      choice.node.reject(
          fmt::format("no value of {} gave {} a likelihood with a maximum; many values may be "
                      "tied, or no df left for error.\nGive the shape a value, or use another distribution.",
                      assumed.shapes()[0].name, data_.name),
          Fault::unanalysable);
    }
    const std::vector<ShapeEstimate> estimates =
        describe_shapes(assumed, search, spec_.inference.confidence, options_.diagnostics);
    std::vector<double> values;
    for (const ShapeEstimate& shape : estimates) {
      values.push_back(shape.estimate);
      if (!shape.on_bound) continue;
      remarks_.note(
          "The estimate of {} for {} is on the bound of its search range, at {:g}: the likelihood still rises there. "
          "Its interval is {:.3g} to {:.3g}, and any value within that fits about as well.",
          shape.name, choice.plugin.name(), shape.estimate, shape.lower, shape.upper);
    }
    return {choice, assumed, law, choice.options_with_shapes(values)->settings(), estimates, {}};
  }

  void add_fit(SettledLaw& law, const EstimatorChoice& estimator) {
    FitResult& result = analysis_.fits.emplace_back();
    result.label = estimator.label;
    result.estimator = estimator.plugin.name();
    result.estimator_summary = estimator.plugin.summary();
    result.options = estimator.choice.options->settings();
    const loader::Plugin& distribution = (spec_.family ? spec_.family->choice : law.choice).plugin;
    result.distribution = distribution.name();
    result.distribution_summary = distribution.summary();
    result.shape = law.shape;
    result.shape_intervals = law.estimates;
    if (!law.estimates.empty()) result.shape_interval = law.estimates[0];
    result.ignores_censored = data_.is_censored() && !estimator.uses_censored();
    FitPointer& kept = fits_.emplace_back();
    try {
      kept = fit(law, estimator, result);
    } catch (const Error& error) {
      if (error.fault() != Fault::unanalysable) throw;
      result.error = error.what();
      if (!analysis_.error) analysis_.error = error;
    }
  }

  void require_something_to_compare(const Fit& fit) const {
    const Experiment& experiment = data_.experiment;
    const std::vector<std::size_t> tested = experiment.tested_terms();
    const auto has_df = [&](std::size_t term) {
      return fit.family().hypothesis(term, spec_.inference.test_type).df() > 0 ||
             (fit.bounded_levels() != nullptr && fit.test(term).df > 0);
    };
    if (experiment.treatment_factors_or_random().empty() || tested.empty() ||
        std::any_of(tested.begin(), tested.end(), has_df))
      return;
    throw Error(
        Fault::unanalysable,
        fmt::format("{}: there is nothing to compare: {} has one level with usable values, or the design is "
                    "not connected, so that other terms account for all of it.\n{}",
                    data_.place(kNoRow), experiment.terms[tested[0]].name,
                    data_.is_censored()
                        ? "To test a level whose values are all censored, use em-ml."
                        : "Check the roles in the design. With two periods and two sequences, leave out carry-over."));
  }

  FitPointer fit(SettledLaw& law, const EstimatorChoice& estimator, FitResult& result) {
    FitRecipe recipe{&estimator, law.law, std::vector<std::size_t>(data_.experiment.terms.size()),
                     spec_.inference.test_type};
    recipe.frees_variances = spec_.inference.draws_from_data;
    std::iota(recipe.terms.begin(), recipe.terms.end(), 0);
    const std::string name =
        spec_.distributions.size() > 1 ? estimator.label + " with " + result.distribution : estimator.label;
    const std::shared_ptr<Fitter> fitter = fitters_for(estimator).make(recipe, data_.sample());
    if (data_.experiment.time() && !spec_.family && fitter->method() != FitMethod::reml)
      reject_with_repeated(estimator.choice.node, estimator.plugin.name());
    const auto refuse = [&](std::string_view reason) {
      throw Error(Fault::unanalysable,
                  fmt::format("{}: {} cannot fit {}: {}.", data_.place(kNoRow), name, data_.name, reason));
    };
    if (const std::string objection = prepared_.objection_to(fitter->method()); !objection.empty()) refuse(objection);
    FitPointer fit = fitter->fit(data_.sample());
    require_something_to_compare(*fit);
    if (fit->result().status == FitStatus::refused) refuse(fit->result().reason.view());
    if (result.ignores_censored) {
      remarks_.warn(
          "{} leaves out the censored values, so its estimates and tests are biased. Use it only as a comparator; "
          "em-ml uses them{}.",
          estimator.label, data_.experiment.time() ? ", with random subjects in place of repeated" : "");
    }
    Execution execution{options_.threads, {}, options_.should_stop};
    if (options_.progress) execution.progress = [&](double done) { options_.progress(data_.name + ", " + name, done); };
    const CensoringScheme censoring{data_.type_two ? &*data_.type_two : nullptr, limits_ ? &*limits_ : nullptr};
    const bool ignores_law = fit->is_least_squares() && !estimator.maximizes_likelihood();
    const Trial trial{prepared_,       data_.sample(), censoring,
                      law.assumed,     nullptr,        *fit,
                      spec_.inference, execution,      ignores_law ? nullptr : law.chosen_from};
    describe_fit({data_, questions_, extras_, trial, remarks_, name}, result);
    if (within_)
      within_->add({data_, questions_, extras_, trial, remarks_, name}, rows_for(estimator).family->rows(), result);
    if (!law.maximum_log_likelihood && estimator.maximizes_likelihood() && result.converged && !result.ignores_censored)
      law.maximum_log_likelihood = fit->maximum_log_likelihood();
    return fit;
  }

  double find_maximum_log_likelihood(const SettledLaw& law) {
    if (law.law->is_normal() && !data_.is_censored()) {
      const auto n = static_cast<double>(data_.count(State::observed));
      return -n * (math::kLogRootTwoPi + (1 + std::log(rows_[0]->error_ss / n)) / 2);
    }
    const FitPointer fit =
        fit_model(prepared_, {&likelihood(), law.law, {}}, data_.sample(), rows_for(likelihood()).family);
    return fit && fit->has_converged() ? fit->maximum_log_likelihood() : kNull;
  }

  /// AIC belongs to the distribution and the model, so its estimators share it.
  void add_aic(SettledLaw& law, Span<FitResult> fits) {
    for (FitResult& fit : fits) {
      if (fit.error || fit.ignores_censored) continue;
      if (!law.maximum_log_likelihood) law.maximum_log_likelihood = find_maximum_log_likelihood(law);
      fit.maximum_log_likelihood = *law.maximum_log_likelihood;
      fit.parameters =
          data_.count(State::observed) + data_.count(State::between) - fit.df_error + 1 + law.estimates.size();
      fit.aic = 2 * (static_cast<double>(fit.parameters) - fit.maximum_log_likelihood);
      if (std::isnan(fit.aic))
        remarks_.warn(
            "The AIC of {} is null: the plain likelihood has no maximum here, as when error df are few or values are "
            "tied.",
            fit.distribution);
    }
  }

  /// With several variances there is no AIC, and laws are ranked as their shapes are, with one unit off for each shape.
  double demerit_of(const SettledLaw& law) {
    if (data_.experiment.has_one_variance() || data_.experiment.time() ||
        !prepared_.objection_to(FitMethod::two_stage).empty())
      return kNull;
    remarks_.note(
        "With several variances there is no AIC. The report leads with the distribution whose profile likelihood is "
        "highest.");
    const auto fitter = fitters_for(likelihood()).make({&likelihood(), law.law, {}}, data_.sample());
    return static_cast<double>(law.estimates.size()) - fitter->shape_criterion(data_.sample());
  }

  /// The first sound fit of the distribution that fits best.
  void choose_leading_fit() {
    const auto demerit = [&](const FitResult& fit) {
      const double of_law = data_.experiment.has_one_variance() ? fit.aic : demerits_[&fit - analysis_.fits.data()];
      return std::tuple(fit.error.has_value(), !fit.converged, fit.ignores_censored,
                        std::isnan(of_law) ? HUGE_VAL : of_law);
    };
    const auto best = std::min_element(analysis_.fits.begin(), analysis_.fits.end(),
                                       [&](const auto& a, const auto& b) { return demerit(a) < demerit(b); });
    analysis_.leading_fit = static_cast<std::size_t>(best - analysis_.fits.begin());
  }

  const AnalysisSpec& spec_;
  const RunOptions& options_;
  const loader::Registry& registry_;
  const ResponseData& data_;
  Analysis& analysis_;
  std::vector<PluginUse>& plugins_;
  Remarks remarks_;
  std::unique_ptr<WithinEnvironments> within_;
  Questions questions_;
  Extras extras_;
  PreparedModel prepared_;
  std::optional<FixedLimits> limits_;
  std::array<std::optional<CheckedRows>, 2> rows_;  ///< without and with the censored values
  std::optional<EstimatorChoice> likelihood_;
  std::vector<FitPointer> fits_;  ///< null for one that failed
  std::vector<double> demerits_;  ///< of each fit's distribution
};

}  // namespace

void analyse_response(const AnalysisSpec& spec, const RunOptions& options, const loader::Registry& registry,
                      const ResponseData& data, Analysis& analysis, std::vector<PluginUse>& plugins) {
  analysis.observed = data.count(State::observed);
  analysis.censored = data.censored();
  analysis.missing = data.count(State::missing) + data.unplaced.size();
  for (const FactorColumn& factor : data.experiment.factors) analysis.factors.push_back(factor.name);
  ResponseAnalysis(spec, options, registry, data, analysis, plugins).run();
}

}  // namespace lacuna::engine
