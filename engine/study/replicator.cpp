#include "engine/study/replicator.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "engine/checks/checks.hpp"

namespace lacuna::engine {
namespace {

using Status = Outcome::Status;

/// Why an analysis would refuse these rows' variances; empty if it would not.
std::string fault_in_variances(const ModelFamily& family) {
  const Experiment& experiment = family.experiment();
  if (experiment.has_one_variance() || family.rows().size() == experiment.rows) return "";
  try {
    check_error_structure(family, "after its losses");
    return "";
  } catch (const Error& error) {
    const std::string message = error.what();
    return message.substr(0, message.find(".\n"));
  }
}

}  // namespace

Replicator::Replicator(const Scenario& scenario, bool is_timed)
    : scenario_(scenario),
      is_timed_(is_timed),
      sampler_(scenario),
      fitters_(scenario.prepared),
      for_draws_(scenario.prepared),
      execution_{1, {}, {}, &for_draws_},
      outcomes_(scenario.estimators.size()) {
  const auto terms = scenario.target ? std::vector{scenario.target->term} : std::vector<std::size_t>();
  for (const EstimatorChoice& estimator : scenario.estimators)
    recipes_.push_back(
        {&estimator, nullptr, terms, scenario.inference.test_type, {}, true, scenario.inference.draws_from_data});
}

const std::vector<Outcome>& Replicator::run(std::size_t replication) {
  if (!prepare(replication, outcomes_[0])) {
    std::fill(outcomes_.begin() + 1, outcomes_.end(), outcomes_[0]);
    return outcomes_;
  }
  for (std::size_t e = 0; e < outcomes_.size(); ++e) {
    const FitPointer fitted = fit(e);
    if (!fitted) continue;
    Outcome& outcome = outcomes_[e];
    add_parameters(e, *fitted, outcome);
    add_missing(*fitted, outcome.numbers);
    if (!scenario_.target) continue;
    add_locations(*fitted, outcome);
    add_inference(*fitted, replication, outcome);
    add_reported_means(*fitted, outcome);
  }
  return outcomes_;
}

std::optional<std::vector<std::string>> Replicator::extra_names(std::size_t estimator) {
  constexpr std::size_t kMostTries = 20;
  for (std::size_t replication = 0; replication < std::min(kMostTries, scenario_.replications); ++replication) {
    const FitPointer fitted = prepare(replication, outcomes_[0]) ? fit(estimator) : nullptr;
    if (!fitted) continue;
    if (fitted->estimator_fit() == nullptr) break;
    std::vector<std::string> names;
    for (const auto& figure : fitted->estimator_fit()->own_figures()) names.push_back(figure.first);
    return names;
  }
  return std::nullopt;
}

bool Replicator::prepare(std::size_t replication, Outcome& failure) {
  sample_ = sampler_.draw(replication);
  limits_.reset();
  const auto is_bound = [](State state) { return state == State::below || state == State::above; };
  if (scenario_.losses.has_limits() && std::any_of(sample_.states.begin(), sample_.states.end(), is_bound))
    limits_.emplace(sample_);

  const AssumedLaw& assumed = *scenario_.assumed_law;
  const LawPointer law =
      assumed.is_estimated() ? search_.emplace(assumed, fitters_, sample_).maximize() : assumed.at({});
  if (!law) {
    failure.reset(Status::failed, "no shape gave the likelihood a maximum");
    return false;
  }
  for (FitRecipe& recipe : recipes_) recipe.law = law;
  if (!scenario_.fills()) return true;
  const FitPointer filler = fit({&*scenario_.fill, law, {}}, sample_, failure);
  if (filler && filled_.fill(sample_, *filler)) return true;
  if (filler) failure.reset(Status::disconnected);
  return false;
}

/// At fixed limits a level with nothing detected is a result, and so is one of zero counts. It has a test, though no
/// mean.
bool Replicator::is_connected(const Fitter& fitter) {
  const ModelFamily& family = fitter.family();
  if (family.rows().size() == scenario_.experiment.rows || limits_) return true;
  if (scenario_.experiment.family && family.rows().size() < count_present(sample_)) return true;
  if (scenario_.target) {
    const std::size_t term = scenario_.target->term;
    if (!family.marginals(scenario_.experiment.terms[term].factors).all_estimable()) return false;
    if (!fitter.recipe().terms.empty() && family.hypothesis(term, fitter.recipe().test_type).df() == 0) return false;
  }
  return std::all_of(sampler_.holes().begin(), sampler_.holes().end(), [&](std::uint32_t hole) {
    family.full().row_functional(hole, functional_);
    return family.full().estimable(functional_);
  });
}

FitPointer Replicator::fit(std::size_t estimator) {
  return fit(recipes_[estimator], scenario_.fills() ? filled_.sample() : sample_, outcomes_[estimator]);
}

FitPointer Replicator::fit(const FitRecipe& recipe, const TableSample& sample, Outcome& outcome) {
  using Clock = std::chrono::steady_clock;
  outcome.reset(Status::disconnected);
  FitPointer fitted;
  try {
    const std::shared_ptr<Fitter> fitter =
        scenario_.assumed_law->is_estimated() ? fitters_.make(recipe, sample) : fitters_.find(recipe, sample);
    if (!fitter || !is_connected(*fitter)) return nullptr;
    if (std::string fault = fault_in_variances(fitter->family()); !fault.empty()) {
      outcome.reset(Status::failed, std::move(fault));
      return nullptr;
    }
    const Clock::time_point start = is_timed_ ? Clock::now() : Clock::time_point();
    fitted = fitter->fit(sample);
    if (fitted->has_converged()) {
      outcome.status = Status::fitted;
      if (is_timed_) outcome.numbers.seconds = std::chrono::duration<double>(Clock::now() - start).count();
      return fitted;
    }
  } catch (const Error& error) {
    if (error.fault() != Fault::unanalysable) throw;  // which is a type 3 test with an empty cell
    return nullptr;
  }
  const lacuna::Fit& result = fitted->result();
  outcome.reset(Status::failed, result.status == FitStatus::refused ? result.reason.str() : "the fit did not converge");
  return nullptr;
}

void Replicator::add_locations(const Fit& fit, Outcome& outcome) const {
  const Target& target = *scenario_.target;
  const Marginals& means = fit.family().marginals(scenario_.experiment.terms[target.term].factors);
  if (!means.all_estimable()) return;
  const In beta = fit.result().coefficients;
  const auto levels = static_cast<double>(target.cells.size());
  const double shared = means.shared(beta);
  Outcome::Numbers& numbers = outcome.numbers;
  numbers.location_bias = numbers.location_mse = 0;
  for (std::size_t k = 0; k < target.cells.size(); ++k) {
    const double error = shared + means.own[target.cells[k]](beta) - target.locations[k] - scenario_.truth.baseline;
    outcome.location_errors.push_back(error);
    numbers.location_bias += error / levels;
    numbers.location_mse += error * error / levels;
  }
}

/// A report's mean is a location plus σE[e], under the assumed law, and it estimates the same under the true one.
void Replicator::add_reported_means(const Fit& fit, Outcome& outcome) const {
  const Truth& truth = scenario_.truth;
  if (outcome.location_errors.empty() || !truth.law->has_moments()) return;
  const double outliers = 1 + truth.outlier_fraction * (truth.outlier_scale - 1);
  const double shift = fit.sigma() * fit.law().moments().mean - truth.sigma * outliers * truth.law->moments().mean;
  Outcome::Numbers& numbers = outcome.numbers;
  const std::vector<double>& corrections = numbers.term.corrections;
  const auto levels = static_cast<double>(outcome.location_errors.size());
  numbers.mean_bias = numbers.mean_mse = 0;
  for (std::size_t k = 0; k < outcome.location_errors.size(); ++k) {
    const double error =
        outcome.location_errors[k] + shift - (corrections.empty() ? 0 : corrections[scenario_.target->cells[k]]);
    numbers.mean_bias += error / levels;
    numbers.mean_mse += error * error / levels;
  }
}

void Replicator::add_missing(const Fit& fit, Outcome::Numbers& numbers) const {
  if (sampler_.holes().empty()) return;
  double deviations = 0;
  double sizes = 0;
  double squares = 0;
  double holes = 0;
  const std::vector<Prediction> predictions = fit.predict(sampler_.holes(), nullptr);
  for (std::size_t k = 0; k < predictions.size(); ++k) {
    const std::uint32_t hole = sampler_.holes()[k];
    const double estimate = predictions[k].estimate;
    const loader::GuardedFamily* family = scenario_.experiment.family.get();
    const double deviation =
        sample_.values[hole] -
        (family != nullptr ? family->expectation(estimate, sample_.sizes[hole], 0).mean : estimate);
    if (std::isnan(deviation)) continue;
    deviations += deviation;
    sizes += std::abs(deviation);
    squares += deviation * deviation;
    ++holes;
  }
  numbers.missing_bias = deviations / holes;
  numbers.missing_mad = sizes / holes;
  numbers.missing_msd = squares / holes;
}

void Replicator::add_parameters(std::size_t estimator, const Fit& fit, Outcome& outcome) const {
  outcome.numbers.sigma = fit.sigma();
  for (std::size_t k = 0; k < scenario_.assumed_law->shapes().size(); ++k) {
    outcome.shapes.push_back(search_->estimate(k));
    outcome.shapes_on_bound.push_back(search_->is_on_bound(k));
  }
  if (const std::size_t random = scenario_.components.size(); random > 0) {
    const std::vector<VarianceEstimates::Component> parts = fit.variances(false).components;
    for (std::size_t t = 0; t < random; ++t)
      outcome.components.push_back(parts[t].variance / std::pow(scenario_.truth.sigma, 2));
  }
  const std::vector<std::string>& names = scenario_.extras[estimator];
  if (names.empty() || fit.estimator_fit() == nullptr) return;
  const auto figures = fit.estimator_fit()->own_figures();
  if (!std::ranges::equal(names, figures, [](const auto& name, const auto& figure) { return name == figure.first; }))
    scenario_.estimators[estimator].plugin.fail("gave its own figures other names from one fit to the next");
  for (const auto& figure : figures) outcome.extras.push_back(figure.second);
}

void Replicator::add_inference(const Fit& fit, std::size_t replication, Outcome& outcome) const {
  InferenceSettings settings = scenario_.inference;
  settings.replication = replication;
  const std::optional<TypeTwoCensoring>& type_two = scenario_.losses.type_two;
  const Trial trial{scenario_.prepared,
                    sample_,
                    {type_two ? &*type_two : nullptr, limits_ ? &*limits_ : nullptr},
                    *scenario_.assumed_law,
                    scenario_.fills() ? &*scenario_.fill : nullptr,
                    fit,
                    settings,
                    execution_};
  constexpr std::size_t kDrawsForCheck = 39;
  const bool checks_fit = settings.draws.value_or(kDrawsForCheck) >= kDrawsForCheck;
  const Target& target = *scenario_.target;
  Outcome::Numbers& numbers = outcome.numbers;
  const TermFigures& figures = numbers.term =
      examine_term(trial, {target.term, target.cells[0], target.cells[1]}, checks_fit);
  numbers.owes_t_interval = fit.has_covariance() || !std::isnan(figures.t_half_width);
  numbers.owes_drawn_interval =
      !std::isnan(figures.monte_carlo_half_width) || (figures.draws > 0 && std::isnan(figures.se));
  if (!std::isnan(figures.f)) return;
  fit.family().hypothesis(target.term, settings.test_type).df() == 0
      ? outcome.reset(Status::disconnected)
      : outcome.reset(Status::failed, "the fit without the treatment failed");
}

}  // namespace lacuna::engine
