#include "engine/analysis/response_analysis.hpp"

#include <cmath>
#include <lacuna/math/normal.hpp>
#include <numeric>

#include "engine/analysis/layout_map.hpp"
#include "engine/fitting/shape_search.hpp"
#include "engine/inference/fit_result.hpp"
#include "engine/inference/means.hpp"
#include "engine/model/data_checks.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// A distribution of the spec, with any `auto` shape settled.
struct SettledLaw {
  const PluginChoice& choice;
  LawPointer law;
  std::vector<Setting> shape;
  std::optional<ShapeEstimate> estimate;
  std::optional<double> maximum_log_likelihood;
};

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
        remarks_(analysis.warnings, analysis.notes) {}

  void run() {
    for (const PluginChoice& distribution : spec_.distributions) {
      SettledLaw law = settle(distribution);
      const std::size_t first = analysis_.fits.size();
      for (const EstimatorChoice& estimator : spec_.estimators) add_fit(law, estimator);
      add_aic(law, Span<FitResult>(analysis_.fits).slice(first, spec_.estimators.size()));
    }
    choose_leading_fit();
    const bool has_completed = std::any_of(analysis_.fits.begin(), analysis_.fits.end(),
                                           [](const FitResult& fit) { return fit.model.has_value(); });
    if (spec_.stochastic && !has_completed)
      remarks_.warn("Stochastic imputation was not done: it belongs to least squares. Add ls to the estimators.");
  }

 private:
  const CheckedRows& rows_for(const EstimatorChoice& estimator) {
    const bool uses_censored = estimator.uses_censored() && data_.is_censored();
    std::optional<CheckedRows>& rows = rows_[uses_censored ? 1 : 0];
    if (!rows) rows = check_rows(spec_, data_, uses_censored, remarks_);
    return *rows;
  }

  const EstimatorChoice& likelihood() {
    if (!likelihood_) {
      likelihood_.emplace(likelihood_estimator(spec_.estimators, registry_));
      add_use(plugins_, likelihood_->choice);
    }
    return *likelihood_;
  }

  SettledLaw settle(const PluginChoice& choice) {
    if (choice.estimated_shape == nullptr) return {choice, choice.make_law(), choice.options->settings(), {}, {}};
    rows_for(likelihood());
    FitterCache fitters(data_.experiment);
    ShapeSearch search(choice, likelihood(), fitters, data_.sample());
    const double shape = search.maximize(true);
    if (std::isnan(shape)) {
      choice.node.reject(fmt::format("no value of {} gave {} a likelihood with a maximum; many values may be "
                                     "tied.\nGive the shape a value, or use another distribution.",
                                     choice.estimated_shape->name, data_.name),
                         Fault::unanalysable);
    }
    const ShapeEstimate estimate = search.profile(spec_.inference.confidence, options_.diagnostics);
    if (estimate.on_bound) {
      remarks_.warn(
          "The estimate of {} for {} is on the bound of its search range, at {:g}: the likelihood still rises there. "
          "Its interval is {:.3g} to {:.3g}, and "
          "any value within that fits about as well.",
          estimate.name, choice.plugin.name(), shape, estimate.lower, estimate.upper);
    }
    return {choice, choice.make_law(shape), choice.options_with_shape(shape)->settings(), estimate, {}};
  }

  void add_fit(SettledLaw& law, const EstimatorChoice& estimator) {
    FitResult& result = analysis_.fits.emplace_back();
    result.label = estimator.label;
    result.estimator = estimator.choice.plugin.name();
    result.estimator_summary = estimator.choice.plugin.summary();
    result.options = estimator.choice.options->settings();
    result.distribution = law.choice.plugin.name();
    result.distribution_summary = law.choice.plugin.summary();
    result.shape = law.shape;
    result.shape_interval = law.estimate;
    result.ignores_censored = data_.is_censored() && !estimator.uses_censored();
    try {
      fit(law, estimator, result);
    } catch (const Error& error) {
      if (error.fault() != Fault::unanalysable) throw;
      result.error = error.what();
      if (!analysis_.error) analysis_.error = error;
    }
  }

  void fit(SettledLaw& law, const EstimatorChoice& estimator, FitResult& result) {
    const std::shared_ptr<const ModelFamily>& family = rows_for(estimator).family;
    FitRecipe recipe{&estimator, law.law, std::vector<std::size_t>(data_.experiment.terms.size()),
                     spec_.inference.test_type};
    std::iota(recipe.terms.begin(), recipe.terms.end(), 0);
    const auto prepared = std::make_shared<PreparedFit>(family, recipe);
    const std::vector<std::size_t> tested = data_.experiment.tested_terms();
    if (std::none_of(tested.begin(), tested.end(),
                     [&](std::size_t term) { return prepared->position(term).has_value(); })) {
      throw Error(
          Fault::unanalysable,
          fmt::format(
              "{}: there is nothing to compare: {} has one level with usable values, or the design is "
              "not connected, so that other terms account for all of it.\n{}",
              data_.table.file.name, data_.experiment.terms[tested[0]].name,
              data_.is_censored()
                  ? "A level whose values are all censored cannot be tested; report its bounds."
                  : "Check the roles in the design. With two periods and two sequences, leave out carry-over."));
    }
    const std::string name =
        spec_.distributions.size() > 1 ? estimator.label + " with " + result.distribution : estimator.label;
    Fitter fitter(prepared);
    fitter.fit(data_.sample());
    if (fitter.result().status == FitStatus::refused) {
      throw Error(Fault::unanalysable, fmt::format("{}: {} cannot fit {}: {}.", data_.table.file.name, name, data_.name,
                                                   fitter.result().reason.view()));
    }
    if (result.ignores_censored) {
      remarks_.warn(
          "{} leaves out the censored values, so its estimates and tests are biased. Use it only as a comparator; "
          "em-ml uses them.",
          estimator.label);
    }
    describe_fit({spec_, options_, data_, remarks_, fitter, name, law.estimate.has_value()}, result);
    if (!law.maximum_log_likelihood && estimator.maximizes_likelihood() && result.converged &&
        !result.ignores_censored) {
      law.maximum_log_likelihood = fitter.maximum_log_likelihood();
    }
  }

  double find_maximum_log_likelihood(const SettledLaw& law) {
    if (law.law->is_normal() && !data_.is_censored()) {
      const auto n = static_cast<double>(data_.count(State::observed));
      return -n * (math::kLogRootTwoPi + (1 + std::log(rows_[0]->error_ss / n)) / 2);
    }
    const auto fitter = FitterCache(data_.experiment).fitter({&likelihood(), law.law, {}}, data_.sample());
    return fitter && fitter->fit(data_.sample()) ? fitter->maximum_log_likelihood() : kNull;
  }

  /// AIC belongs to the distribution and the model, so its estimators share it.
  void add_aic(SettledLaw& law, Span<FitResult> fits) {
    for (FitResult& fit : fits) {
      if (fit.error || fit.ignores_censored) continue;
      if (!law.maximum_log_likelihood) law.maximum_log_likelihood = find_maximum_log_likelihood(law);
      const std::size_t parameters = data_.count(State::observed) - fit.df_error + 1 + (law.estimate ? 1 : 0);
      fit.aic = 2 * (static_cast<double>(parameters) - *law.maximum_log_likelihood);
      if (std::isnan(fit.aic))
        remarks_.warn(
            "The AIC of {} is null: the plain likelihood has no maximum here, as when error df are few or values are "
            "tied.",
            fit.distribution);
    }
  }

  /// The first sound fit of the distribution with the lowest AIC.
  void choose_leading_fit() {
    const auto demerit = [](const FitResult& fit) {
      return std::tuple(fit.error.has_value(), !fit.converged, fit.ignores_censored,
                        std::isnan(fit.aic) ? HUGE_VAL : fit.aic);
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
  std::array<std::optional<CheckedRows>, 2> rows_;  ///< without and with the censored values
  std::optional<EstimatorChoice> likelihood_;
};

}  // namespace

void analyse_response(const AnalysisSpec& spec, const RunOptions& options, const loader::Registry& registry,
                      const ResponseData& data, Analysis& analysis, std::vector<PluginUse>& plugins) {
  if (!data.experiment.has_one_variance()) throw Error(Fault::bad_input, "this model cannot be fitted yet.");
  analysis.observed = data.count(State::observed);
  analysis.censored = data.count(State::below) + data.count(State::above);
  analysis.missing = data.count(State::missing) + data.unplaced.size();
  for (const FactorColumn& factor : data.experiment.factors) analysis.factors.push_back(factor.name);
  check_comparison_levels(spec.comparisons, data.experiment);
  if (options.diagnostics) analysis.layout = map_layout(data, spec.transform.gives_ratios());
  ResponseAnalysis(spec, options, registry, data, analysis, plugins).run();
}

}  // namespace lacuna::engine
