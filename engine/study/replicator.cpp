#include "engine/study/replicator.hpp"

#include <algorithm>
#include <cmath>

#include "core/laws/philox_stream.hpp"
#include "engine/fitting/shape_search.hpp"

namespace lacuna::engine {

Replicator::Replicator(const Scenario& scenario)
    : scenario_(scenario),
      term_(scenario.experiment.treatment()),
      sampler_(scenario),
      null_sampler_(scenario.censoring ? &*scenario.censoring : nullptr),
      fitters_(scenario.experiment),
      fill_recipe_{scenario.fill ? &*scenario.fill : nullptr, scenario.assumed_law, {}},
      failures_(scenario.estimators.size()) {
  for (const EstimatorChoice& estimator : scenario.estimators) {
    recipes_.push_back({&estimator, scenario.assumed_law, {term_}, scenario.inference.test_type});
  }
}

void Replicator::run(std::size_t replication, Tally& tally) {
  const TableSample sample = sampler_.draw(replication);
  const Shape shape = scenario_.shape_estimator ? estimate_shape(sample) : Shape{};
  double first_mse = kNull;
  for (std::size_t e = 0; e < recipes_.size(); ++e) {
    const Attempt attempt =
        recipes_[e].law ? fill_and_fit(e, sample) : Attempt{nullptr, false, "no shape gave the likelihood a maximum"};
    if (!attempt.fitter) {
      tally.add_failure(e, replication, attempt.disconnected);
      failures_[e] = attempt.reason;
      continue;
    }
    const double mse = record_estimates(e, *attempt.fitter, sample, tally);
    if (e == 0) first_mse = mse;
    if (!std::isnan(first_mse)) tally.add(e, Measure::efficiency, first_mse, mse);
    if (scenario_.shape_estimator) tally.add(e, Measure::shape, shape.value, shape.on_bound ? 1 : 0);
    record_inference(e, *attempt.fitter, sample, replication, tally);
  }
}

Replicator::Shape Replicator::estimate_shape(const TableSample& sample) {
  ShapeSearch search(scenario_.distribution, *scenario_.shape_estimator, fitters_, sample);
  const double value = search.maximize(false);
  fill_recipe_.law = std::isnan(value) ? nullptr : scenario_.distribution.make_law(value);
  for (FitRecipe& recipe : recipes_) recipe.law = fill_recipe_.law;
  return {value, search.is_on_bound()};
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
  std::shared_ptr<Fitter> fitter;
  try {
    fitter = fitters_.fitter(recipe, sample);
  } catch (const Error& error) {
    if (error.fault() != Fault::unanalysable) throw;  // which is a type 3 test with an empty cell
  }
  if (!fitter || !is_connected(fitter->family())) return {nullptr, true, {}};
  if (!recipe.terms.empty() && !fitter->prepared().position(term_)) return {nullptr, true, {}};
  if (!fitter->fit(sample)) {
    const bool was_refused = fitter->result().status == FitStatus::refused;
    return {nullptr, false, was_refused ? fitter->result().reason.str() : "the fit did not converge"};
  }
  if (!recipe.terms.empty() && std::isnan(fitter->test(term_).f)) {
    return {nullptr, false, "the fit without the treatment failed"};
  }
  return {std::move(fitter), false, {}};
}

Replicator::Attempt Replicator::fill_and_fit(std::size_t estimator, const TableSample& sample) {
  if (!scenario_.fill || scenario_.missing == 0) return fit(recipes_[estimator], sample);
  Attempt filler = fit(fill_recipe_, sample);
  if (!filler.fitter) return filler;
  filled_values_.assign(sample.values.begin(), sample.values.end());
  filled_states_.assign(sample.states.begin(), sample.states.end());
  for (const std::uint32_t hole : sampler_.holes()) {
    filler.fitter->family().full().row_functional(hole, functional_);
    filled_values_[hole] = functional_(filler.fitter->expected());
    filled_states_[hole] = State::observed;
  }
  return fit(recipes_[estimator], {filled_values_, filled_states_, scenario_.missing});
}

double Replicator::record_estimates(std::size_t estimator, Fitter& fitter, const TableSample& sample, Tally& tally) {
  const Marginals& means = fitter.family().treatment_means();
  const In beta = fitter.result().coefficients;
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
  const double sigma_error = fitter.result().sigma - 1;
  tally.add(estimator, Measure::location, mse, bias);
  tally.add(estimator, Measure::sigma, sigma_error * sigma_error, sigma_error);
  tally.add(estimator, Measure::total, mse + sigma_error * sigma_error);
  if (scenario_.missing == 0) return mse;

  double deviations = 0;
  double sizes = 0;
  double squares = 0;
  for (const std::uint32_t hole : sampler_.holes()) {
    fitter.family().full().row_functional(hole, functional_);
    const double deviation = sample.values[hole] - functional_(fitter.expected());
    deviations += deviation;
    sizes += std::abs(deviation);
    squares += deviation * deviation;
  }
  const auto holes = static_cast<double>(scenario_.missing);
  tally.add(estimator, Measure::missing, squares / holes, deviations / holes);
  tally.add(estimator, Measure::missing_size, sizes / holes);
  return mse;
}

double Replicator::studentized_error(Fitter& fitter, double truth) {
  fitter.family().treatment_means().difference(0, 1, functional_);
  const double error = std::abs(functional_(fitter.expected()) - truth);
  if (!fitter.has_covariance()) return error / fitter.result().sigma;
  Uncertainty* uncertainty = fitter.uncertainty();
  return uncertainty != nullptr ? error / std::sqrt(uncertainty->variance(functional_)) : kNull;
}

void Replicator::record_inference(std::size_t estimator, Fitter& fitter, const TableSample& sample,
                                  std::size_t replication, Tally& tally) {
  const double confidence = scenario_.inference.confidence;
  const auto record_test = [&](Measure measure, double p) {
    if (!std::isnan(p)) tally.add(estimator, measure, reaches_level(p, confidence) ? 1 : 0);
  };
  // A fit with no interval has not covered the truth.
  const double error = studentized_error(fitter, scenario_.locations[0] - scenario_.locations[1]);
  const auto record_interval = [&](Measure measure, double bound) {
    if (!std::isnan(bound)) tally.add(estimator, measure, error <= bound ? 1 : 0);
  };
  record_test(Measure::rejection, fitter.test(term_).p);
  if (fitter.has_covariance()) record_interval(Measure::coverage, t_multiplier(confidence, fitter.sample().error_df));
  if (scenario_.draws() == 0) return;

  std::vector<double> means;
  if (scenario_.censoring && !scenario_.censoring->is_pivotal()) {
    const bool is_filled = scenario_.fill && scenario_.missing > 0;
    means = null_means(fitter.prepared(), term_,
                       is_filled ? TableSample{filled_values_, filled_states_, scenario_.missing} : sample);
    if (means.empty()) return;
  }
  MonteCarloTest test(fitter.test(term_).f);
  studentized_.clear();
  for (std::size_t draw = 0; draw < scenario_.draws(); ++draw) {
    core::PhiloxStream random(scenario_.inference.seed, core::Purpose::null_draws, draw, replication);
    const Attempt null =
        fill_and_fit(estimator, null_sampler_.draw(*recipes_[estimator].law, random, sample.states, means));
    test.add(null.fitter ? null.fitter->test(term_).f : kNull);
    if (null.fitter) studentized_.push_back(studentized_error(*null.fitter, 0));
  }
  record_test(Measure::rejection_monte_carlo, test.p());
  const double bound = simulated_bound(studentized_, confidence);
  record_interval(Measure::coverage_monte_carlo, bound);
  if (!fitter.has_covariance()) record_interval(Measure::coverage, bound);
}

}  // namespace lacuna::engine
