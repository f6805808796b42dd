#include "engine/authoring/conformance/trial.hpp"

#include <algorithm>
#include <lacuna/math/vector.hpp>

#include "core/laws/philox_stream.hpp"
#include "engine/authoring/conformance/checks.hpp"

namespace lacuna::conformance {
namespace {

using namespace engine;

Experiment experiment_of(const Plots& plots) {
  Experiment experiment;
  experiment.rows = plots.size();
  for (Level Plot::*role : {&Plot::block, &Plot::treatment}) {
    FactorColumn& factor = experiment.factors.emplace_back();
    for (const Plot& plot : plots) factor.codes.push_back(plot.*role);
    factor.labels.resize(*std::max_element(factor.codes.begin(), factor.codes.end()) + 1);
    Term& term = experiment.terms.emplace_back();
    term.kind = role == &Plot::block ? TermKind::nuisance : TermKind::treatment;
    term.factors = {experiment.factors.size() - 1};
    term.data = {factor.codes, factor.labels.size(), {}};
  }
  std::vector<double> covariate;
  for (const Plot& plot : plots) covariate.push_back(plot.covariate);
  if (math::largest_magnitude(covariate) > 0) experiment.add_covariate("covariate", std::move(covariate));
  return experiment;
}

}  // namespace

SharedLaw built_in_law(const std::string& text) {
  return choose_plugin(parse_spec(text, "law"), PluginKind::distribution, OptionScope::any, loader::Registry())
      .make_law();
}

Plots draw_plots(const ErrorDistribution& law, std::size_t blocks, std::size_t replicates, std::uint64_t seed) {
  std::vector<double> errors(kTreatments * blocks * replicates);
  core::PhiloxStream random(seed, core::Purpose::check);
  law.sample(random, errors);
  Plots plots;
  for (std::size_t i = 0; i < errors.size(); ++i) {
    const auto treatment = static_cast<Level>(i % kTreatments);
    const auto block = static_cast<Level>(i / kTreatments % blocks);
    const double location = 10 + 3 * treatment * treatment - 7 * block;
    plots.push_back({treatment, block, location, location + kSigma * errors[i]});
  }
  return plots;
}

Trial::Trial(const PluginChoice& choice, SharedLaw law, const Plots& layout)
    : estimator_(choice), law_(std::move(law)), experiment_(experiment_of(layout)), family_(experiment_) {
  hypotheses_.push_back(&family_.hypothesis(experiment_.treatment(), 2));
  if (experiment_.factors[0].labels.size() > 1) hypotheses_.push_back(&family_.hypothesis(0, 2));
  prepared_ = choice.plugin.adopt("prepare", [&] { return estimator_.estimator->prepare(*this); });
}

TrialFit::TrialFit(const Trial& trial)
    : trial_(trial),
      workspace_(
          trial.estimator_.choice.plugin.adopt("new_workspace", [&] { return trial.prepared_->new_workspace(); })) {}

Sample TrialFit::gather(const Plots& plots) {
  values_.clear();
  censoring_.clear();
  upper_.clear();
  std::size_t exact = 0;
  std::size_t intervals = 0;
  for (const Plot& plot : plots) {
    values_.push_back(plot.value);
    censoring_.push_back(plot.censoring);
    upper_.push_back(plot.upper);
    exact += plot.censoring == Censoring::none ? 1 : 0;
    intervals += std::isfinite(plot.upper) ? 1 : 0;
  }
  if (exact == plots.size()) censoring_.clear();
  if (intervals == 0) upper_.clear();
  return {values_, censoring_, exact + intervals, exact + intervals - trial_.model().rank()};
}

bool TrialFit::try_fit(const Plots& plots) {
  const Sample sample = gather(plots);
  coefficients_.assign(trial_.model().coefficients(), kNull);
  tests_.assign(trial_.hypotheses().size(), {});
  fit_ = {};
  fit_.coefficients = coefficients_;
  trial_.estimator_.choice.plugin.guard("fit", [&] {
    if (auto* intervals = find<IntervalValues>()) intervals->set_upper_bounds(upper_);
    workspace_->fit(sample, fit_);
    if (auto* own = find<lacuna::TermTests>(); own != nullptr && fit_.status != FitStatus::refused)
      own->test(fit_, tests_);
  });
  if (fit_.status == FitStatus::refused) {
    require(!fit_.reason.view().empty(), "it refused a fit and gave no reason");
    return false;
  }
  require(fit_.status == FitStatus::converged, "it did not converge on {} ordinary values", plots.size());
  require(fit_.coefficients.data() == coefficients_.data() && fit_.coefficients.size() == coefficients_.size(),
          "it replaced fit.coefficients; it must fill the engine's array");
  require(std::isfinite(math::largest_magnitude(coefficients_) + fit_.sigma) && fit_.sigma > 0,
          "it left a coefficient or sigma NaN or infinite, or sigma not positive");
  for (const TestResult& result : tests_) {
    require(!(result.p < 0 || result.p > 1 || result.f < 0), "it gave a negative statistic, or a p outside 0 to 1");
  }
  estimates_.resize(plots.size());
  trial_.model().predict(coefficients_, estimates_);
  estimates_.push_back(fit_.sigma);
  return true;
}

const Estimates& TrialFit::fit(const Plots& plots) {
  const bool has_fit = try_fit(plots);
  require(has_fit, "it refused {} ordinary values: {}", plots.size(), fit_.reason.view());
  return estimates_;
}

double TrialFit::variance_of_difference() {
  const Model& model = trial_.model();
  std::vector<double> weights(model.rows(), 1);
  std::vector<double> slope(model.coefficients());
  CovarianceParts parts{weights, slope};
  auto* covariance = find<Covariance>();
  if (covariance == nullptr || !covariance->covariance(parts)) return kNull;
  require(parts.weights.data() == weights.data() && parts.slope.data() == slope.data(),
          "it replaced the arrays of the covariance; it must fill the engine's");
  require(parts.scale > 0 && parts.sigma_variance >= 0,
          "its covariance has a scale or a variance that is not positive");
  const std::unique_ptr<Solver> solver(model.new_solver());
  if (!solver->factor(weights)) return kNull;
  std::vector<double> rows(model.rows());
  rows[0] = 1;
  rows[1] = -1;
  std::vector<double> difference(slope.size());
  std::vector<double> solved(slope.size());
  model.cross(rows, difference);
  solver->solve(difference, solved);
  return parts.scale * math::dot(difference, solved) + parts.sigma_variance * std::pow(math::dot(difference, slope), 2);
}

}  // namespace lacuna::conformance
