#include "engine/study/replicator.hpp"

#include <algorithm>
#include <cmath>

#include "engine/fitting/monte_carlo.hpp"
#include "engine/inference/replication.hpp"

namespace lacuna::engine {

Replicator::Replicator(const Scenario& scenario)
    : scenario_(scenario),
      term_(scenario.experiment.treatment()),
      sampler_(scenario),
      estimations_(*scenario.groundwork),
      for_draws_(*scenario.groundwork),
      execution_{1, {}, {}, &for_draws_},
      failures_(scenario.estimators.size()) {
  for (const EstimatorChoice& estimator : scenario.estimators)
    recipes_.push_back({&estimator, nullptr, {term_}, scenario.inference.test_type});
}

void Replicator::run(std::size_t replication, Tally& tally) {
  const TableSample sample = sampler_.draw(replication);
  const AssumedLaw& assumed = *scenario_.assumed_law;
  std::optional<ShapeSearch> search;
  const LawPointer law =
      assumed.is_estimated() ? search.emplace(assumed, estimations_, sample).maximize() : assumed.at({});
  Attempt before{nullptr, false, law ? "" : "no shape gave the likelihood a maximum"};
  bool is_ready = law != nullptr;
  if (is_ready && fills()) {
    before = fit({&*scenario_.fill, law, {}}, sample);
    is_ready = before.fit && filled_.fill(sample, *before.fit);
  }
  double first_mse = kNull;
  for (std::size_t e = 0; e < recipes_.size(); ++e) {
    recipes_[e].law = law;
    Attempt attempt = is_ready ? fit(recipes_[e], fills() ? filled_.sample() : sample)
                               : Attempt{nullptr, before.disconnected, before.reason};
    if (attempt.fit && !record_inference(e, *attempt.fit, sample, replication, tally))
      attempt = {nullptr, false, "the fit without the treatment failed"};
    if (!attempt.fit) {
      tally.add_failure(e, replication, attempt.disconnected);
      failures_[e] = attempt.reason;
      continue;
    }
    const double mse = record_estimates(e, *attempt.fit, sample, tally);
    if (e == 0) first_mse = mse;
    if (!std::isnan(first_mse)) tally.add(e, Measure::efficiency, first_mse, mse);
    if (search) tally.add(e, Measure::shape, search->estimate(0), search->is_on_bound(0) ? 1 : 0);
  }
}

bool Replicator::is_connected(const ModelFamily& family) {
  if (family.rows().size() == scenario_.experiment.rows) return true;
  return family.treatment_means().all_estimable() &&
         std::all_of(sampler_.holes().begin(), sampler_.holes().end(), [&](std::uint32_t hole) {
           family.full().row_functional(hole, functional_);
           return family.full().estimable(functional_);
         });
}

Replicator::Attempt Replicator::fit(const FitRecipe& recipe, const TableSample& sample) {
  std::shared_ptr<Estimation> fit;
  try {
    fit = scenario_.assumed_law->is_estimated() ? estimations_.make(recipe, sample) : estimations_.find(recipe, sample);
    if (!fit || !is_connected(fit->family())) return {nullptr, true, {}};
    if (!recipe.terms.empty() && fit->family().hypothesis(term_, recipe.test_type).df() == 0)
      return {nullptr, true, {}};
  } catch (const Error& error) {
    if (error.fault() != Fault::unanalysable) throw;  // which is a type 3 test with an empty cell
    return {nullptr, true, {}};
  }
  if (fit->fit(sample)) return {std::move(fit), false, {}};
  return {nullptr, false,
          fit->result().status == FitStatus::refused ? fit->result().reason.str() : "the fit did not converge"};
}

double Replicator::record_estimates(std::size_t estimator, Estimation& fit, const TableSample& sample, Tally& tally) {
  const Marginals& means = fit.family().treatment_means();
  const In beta = fit.result().coefficients;
  const Out totals = tally.treatment_errors(estimator);
  const auto treatments = static_cast<double>(totals.size());
  const double shared = means.shared(beta);
  double bias = 0;
  double mse = 0;
  for (std::size_t t = 0; t < totals.size(); ++t) {
    const double error = shared + means.own[t](beta) - scenario_.locations[t];
    totals[t] += error;
    bias += error / treatments;
    mse += error * error / treatments;
  }
  const double sigma_error = fit.sigma() - 1;
  tally.add(estimator, Measure::location, mse, bias);
  tally.add(estimator, Measure::sigma, sigma_error * sigma_error, sigma_error);
  tally.add(estimator, Measure::total, mse + sigma_error * sigma_error);
  if (scenario_.missing == 0) return mse;

  double deviations = 0;
  double sizes = 0;
  double squares = 0;
  const std::vector<Prediction> predictions = fit.predict(sampler_.holes(), nullptr);
  for (std::size_t k = 0; k < predictions.size(); ++k) {
    const double deviation = sample.values[sampler_.holes()[k]] - predictions[k].estimate;
    deviations += deviation;
    sizes += std::abs(deviation);
    squares += deviation * deviation;
  }
  const auto holes = static_cast<double>(scenario_.missing);
  tally.add(estimator, Measure::missing, squares / holes, deviations / holes);
  tally.add(estimator, Measure::missing_size, sizes / holes);
  return mse;
}

bool Replicator::record_inference(std::size_t estimator, Estimation& fit, const TableSample& sample,
                                  std::size_t replication, Tally& tally) {
  InferenceSettings settings = scenario_.inference;
  settings.draws = scenario_.draws();
  settings.replication = replication;
  const Trial trial{*scenario_.groundwork,
                    sample,
                    {scenario_.censoring ? &*scenario_.censoring : nullptr},
                    *scenario_.assumed_law,
                    fills() ? &*scenario_.fill : nullptr,
                    fit,
                    settings,
                    execution_};
  const TermFigures figures = examine_term(trial, {term_, 0, 1});
  if (std::isnan(figures.f)) return false;
  const auto record_test = [&](Measure measure, double p) {
    if (!std::isnan(p)) tally.add(estimator, measure, reaches_level(p, settings.confidence) ? 1 : 0);
  };
  record_test(Measure::rejection, figures.p);
  record_test(Measure::rejection_monte_carlo, figures.p_monte_carlo);
  // A fit with no interval has not covered the truth.
  const double error = std::abs(figures.estimate - (scenario_.locations[0] - scenario_.locations[1]));
  if (fit.has_covariance() || !std::isnan(figures.t_half_width))
    tally.add(estimator, Measure::coverage, error <= figures.t_half_width ? 1 : 0);
  if (!std::isnan(figures.monte_carlo_half_width) || (figures.draws > 0 && std::isnan(figures.se)))
    tally.add(estimator, Measure::coverage_monte_carlo, error <= figures.monte_carlo_half_width ? 1 : 0);
  return true;
}

}  // namespace lacuna::engine
