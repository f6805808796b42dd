#include "engine/inference/tests/term_tests.hpp"

#include <cmath>
#include <lacuna/math/vector.hpp>

#include "engine/inference/diagnostics/residuals.hpp"
#include "engine/inference/resampling/monte_carlo.hpp"
#include "engine/inference/tests/student.hpp"

namespace lacuna::engine {
namespace {

/// The covariance of the draws' errors, scaled from their σ to the fit's.
class SimulatedUncertainty final : public Uncertainty {
 public:
  SimulatedUncertainty(std::vector<std::vector<double>> errors, double scale)
      : errors_(std::move(errors)), scale_(scale) {}

  double covariance(const core::Functional& a, const core::Functional& b) const override {
    double total = 0;
    for (const std::vector<double>& error : errors_) total += a(error) * b(error);
    return scale_ * total;
  }

  std::vector<double> times(const core::Functional& c) const override {
    std::vector<double> result(errors_[0].size());
    for (const std::vector<double>& error : errors_) math::add_scaled(scale_ * c(error), error, result);
    return result;
  }

 private:
  std::vector<std::vector<double>> errors_;
  double scale_;
};

}  // namespace

TermTests::TermTests(const Trial& trial, Scope scope) : trial_(trial), scope_(std::move(scope)) {
  std::vector<TermOutcome> outcomes;
  outcomes.reserve(scope_.terms.size());
  for (const std::size_t term : scope_.terms) tests_.push_back({outcomes.emplace_back(trial.fit.test(term))});
  counts_ = count_draws(trial, scope_, outcomes);
  pivots_.emplace(trial, scope_, counts_.intervals > 0 ? counts_.intervals : counts_.coefficients);
}

TermTests test_terms(const Trial& trial, Scope scope) {
  TermTests tests(trial, std::move(scope));
  if (trial.fit.has_converged()) tests.draw();
  return tests;
}

void TermTests::draw() {
  if (scope_.checks_fit && !trial_.fit.experiment().family) spread_check.emplace(trial_.fit, counts_.goodness_of_fit);

  std::vector<std::vector<double>> evidence(counts_.tests > 0 ? tests_.size() : 0,
                                            std::vector<double>(counts_.tests, kNull));
  distances.assign(trial_.censoring.limits == nullptr ? counts_.goodness_of_fit : 0, kNull);
  residual_quantiles.resize(counts_.envelope);
  // The checks of the fit are of the law, so their draws always follow it.
  DrawCounts from_law = counts_;
  if (has_residuals_for_intervals(trial_, counts_.source)) {
    from_law.intervals = from_law.coefficients = 0;
    draw_from_fit({.intervals = counts_.intervals, .coefficients = counts_.coefficients},
                  residuals_for_intervals(trial_), evidence);
  }
  if (counts_.source != DrawSource::distribution || needs_null_fits(trial_)) from_law.tests = 0;
  draw_from_fit(from_law, {}, evidence);
  for (std::size_t k = 0; k < evidence.size(); ++k) {
    if (tests_[k].df == 0 || std::isnan(tests_[k].evidence)) continue;
    if (counts_.source != DrawSource::distribution) {
      draw_from_data(k);
    } else {
      from_law.tests == 0 ? draw_from_null(k) : judge(tests_[k], evidence[k]);
    }
  }
  if (trial_.fit.has_covariance()) uncertainty_ = trial_.fit.uncertainty();
  use_coefficients();
}

/// Fixed limits leave each draw its own df, so that only its p compares with the data's.
double TermTests::evidence_of(const TermOutcome& outcome) const {
  return trial_.censoring.limits != nullptr && !std::isnan(outcome.p) ? -std::log(outcome.p) : outcome.evidence;
}

/// Keeps the larger p, if the test has one already.
void TermTests::judge(Test& test, const std::vector<double>& evidence) const {
  MonteCarloTest counted(evidence_of(test));
  for (const double drawn : evidence) counted.add(drawn);
  test.p_monte_carlo = std::fmax(test.p_monte_carlo, counted.p());
  test.failed_draws = std::max(test.failed_draws, counted.failed());
}

const TermTests::Test& TermTests::test(std::size_t term) const {
  return tests_[std::find(scope_.terms.begin(), scope_.terms.end(), term) - scope_.terms.begin()];
}

/// Where no null fit is needed, β is 0 in these draws, so every null hypothesis holds in them at once.
void TermTests::draw_from_fit(const DrawCounts& wanted, std::optional<Shuffle> residuals,
                              std::vector<std::vector<double>>& evidence) {
  const Fit& fit = trial_.fit;
  const std::size_t count =
      std::max({wanted.tests, wanted.intervals, wanted.goodness_of_fit, wanted.envelope, wanted.coefficients});
  std::optional<Population> population = count > 0 ? fit.population({}, trial_.censoring.needs_means()) : std::nullopt;
  if (!population) return;
  population->shuffle = std::move(residuals);
  truth_.assign(fit.expected().size(), 0);
  if (population->means.empty()) {
    fit.family().full().add_constant(fit.law().moments().mean, truth_);
  } else {
    math::add_scaled(population->family != nullptr ? 1 : 1 / fit.sigma(), fit.expected(), truth_);
  }
  const std::size_t for_bias =
      scope_.checks_fit && std::uint64_t{truth_.size()} * wanted.intervals <= 10'000'000 ? wanted.intervals : 0;
  const std::size_t kept = std::max(wanted.coefficients, for_bias);
  if (kept > 0) coefficients_.resize(kept);

  const std::uint64_t stream = population->shuffle ? fit.experiment().terms.size() + 1 : 0;
  const Batch batch{*population, stream, wanted.tests > 0 ? scope_.terms : std::vector<std::size_t>(), count};
  run_draws(trial_, batch, [&](std::size_t draw, const TableSample& sample, const Fit& drawn) {
    for (std::size_t k = 0; k < batch.terms.size() && draw < wanted.tests; ++k)
      evidence[k][draw] = evidence_of(drawn.test(batch.terms[k]));
    if (draw < wanted.intervals && drawn.has_covariance()) probe(draw, drawn);
    if (draw < kept && drawn.family().rows() == fit.family().rows()) {
      coefficients_[draw] = {{drawn.expected().begin(), drawn.expected().end()}, drawn.sigma()};
      math::add_scaled(-1, truth_, coefficients_[draw].errors);
    }
    if (draw < wanted.goodness_of_fit || draw < wanted.envelope) check_fit(draw, sample, drawn);
  });
}

void TermTests::probe(std::size_t draw, const Fit& drawn) {
  const Uncertainty* uncertainty = drawn.uncertainty();
  if (uncertainty == nullptr) return;
  if (costs::prefers_tables(drawn, pivots_->probes_per_draw())) uncertainty = &uncertainty->tabulated();
  const ModelFamily& family = trial_.fit.family();
  const bool has_same_rows = drawn.family().rows() == family.rows();
  // Without a wholly censored block, a draw's means would be over other blocks than the true ones.
  const bool has_same_means =
      has_same_rows || family.experiment().terms.empty() || family.experiment().terms[0].kind != TermKind::nuisance;
  core::Functional c;
  pivots_->record(draw, [&](const Pivots::Probe& probe) -> Pivots::Measure {
    probe.find(family, c);
    const auto is_estimable = [&](const core::LinearModel& model) {
      return has_slope_probes(family.experiment().terms[probe.term]) ? model.estimable_at_any_scale(c)
                                                                     : model.estimable(c);
    };
    if (!is_estimable(family.full()) || (!probe.second && !has_same_means)) return {};
    const double truth = c(truth_);
    if (!has_same_rows) probe.find(drawn.family(), c);
    if (!has_same_rows && !is_estimable(drawn.family().full())) return {};
    const Spread spread = uncertainty->spread(c);
    return {(c(drawn.expected()) - truth) / drawn.sigma(), std::sqrt(spread.variance) / drawn.sigma(),
            quick_t_multiplier(trial_.settings.confidence, spread.df)};
  });
}

void TermTests::check_fit(std::size_t draw, const TableSample& sample, const Fit& drawn) {
  std::vector<double> z;
  drawn.standardized_residuals(z);
  if (draw < counts_.goodness_of_fit) spread_check->record(draw, drawn, sample, z);
  drop_censored(drawn.family().rows(), sample, z);
  if (draw < distances.size()) distances[draw] = kolmogorov_smirnov(drawn.law(), z);
  if (draw < counts_.envelope) residual_quantiles[draw] = plotted_quantiles(z);
}

// Unless the spec gives the number of draws, it stops once an eighth of them have reached the statistic, when p is
// plainly large (Besag and Clifford 1991).
void TermTests::draw_from_data(std::size_t position) {
  const std::size_t term = scope_.terms[position];
  Test& test = tests_[position];
  test.failed_draws = counts_.tests;  // unless H can be fitted
  std::optional<Population> population = null_population(trial_, counts_.source, term);
  if (!population) return;
  const std::size_t enough = trial_.settings.draws ? counts_.tests + 1 : (counts_.tests + 1) / 8;
  MonteCarloTest counted(evidence_of(test), enough);
  std::vector<double> evidence(counts_.tests, kNull);
  for (Batch batch{std::move(*population), term + 1, {term}}; batch.count < counts_.tests && !counted.has_stopped();) {
    batch.first = batch.count;
    batch.count = std::min(counts_.tests, std::max(2 * enough, 2 * batch.count));
    run_draws(trial_, batch, [&](std::size_t draw, const TableSample&, const Fit& drawn) {
      evidence[draw] = evidence_of(drawn.test(term));
    });
    for (std::size_t draw = batch.first; draw < batch.count && !counted.has_stopped(); ++draw)
      counted.add(evidence[draw]);
  }
  test.p_monte_carlo = counted.p();
  test.failed_draws = counted.failed();
  test.spared_draws = counts_.tests - counted.draws();
}

void TermTests::draw_from_null(std::size_t position) {
  const std::size_t term = scope_.terms[position];
  Test& test = tests_[position];
  test.failed_draws = counts_.tests;  // unless H can be fitted
  const Fit* source = &trial_.fit;
  FitPointer refitted;
  LawPointer law = source->recipe().law;
  if (trial_.draws_estimate_shape() && source->experiment().has_one_variance() && source->bounded_levels() == nullptr) {
    FitterCache own(trial_.prepared);
    FitterCache& fitters = trial_.execution.kept != nullptr ? *trial_.execution.kept : own;
    fitters.offer(source->shared_family());
    if (LawPointer found =
            ShapeSearch(trial_.law, fitters, trial_.sample, term, trial_.settings.test_type).maximize_quickly())
      law = std::move(found);
    if (trial_.censoring.needs_means() && trial_.filler == nullptr) {
      refitted = fit_model(trial_.prepared, {source->recipe().estimator, law, {}, trial_.settings.test_type},
                           trial_.sample, source->shared_family());
      if (!refitted || !refitted->has_converged()) return;
      source = refitted.get();
    }
  }
  std::optional<Population> population = source->population(term, trial_.censoring.needs_means());
  if (!population) return;
  test.failed_draws = 0;
  const auto draw_under = [&](const LawPointer& drawn_law) {
    population->law = drawn_law;
    std::vector<double> evidence(counts_.tests, kNull);
    run_draws(trial_, {*population, term + 1, {term}, counts_.tests},
              [&](std::size_t draw, const TableSample&, const Fit& drawn) {
                evidence[draw] = evidence_of(drawn.test(term));
              });
    judge(test, evidence);
  };
  draw_under(law);
  // Few values often show a skew that is not there, and the statistic runs highest where there is none.
  constexpr double kWorthChecking = 0.25;
  if (!trial_.draws_estimate_shape() || !(test.p_monte_carlo <= kWorthChecking)) return;
  if (const LawPointer unskewed = trial_.law.unskewed()) draw_under(unskewed);
}

void TermTests::use_coefficients() {
  const Fit& fit = trial_.fit;
  std::vector<std::vector<double>> errors;
  std::vector<double> mean(coefficients_.empty() ? 0 : truth_.size());
  double variances = 0;
  double count = 0;
  for (const CoefficientError& draw : coefficients_) {
    if (draw.errors.empty()) continue;
    math::add_scaled(1 / draw.sigma, draw.errors, mean);
    variances += draw.sigma * draw.sigma;
    ++count;
    if (!fit.has_covariance()) errors.push_back(draw.errors);
  }
  if (2 * errors.size() > coefficients_.size()) {
    simulated_ = std::make_unique<SimulatedUncertainty>(std::move(errors), fit.sigma() * fit.sigma() / variances);
    uncertainty_ = simulated_.get();
    simulated_->error_df = static_cast<double>(fit.error_df());
    const double multiplier = t_multiplier(trial_.settings.confidence, uncertainty_->error_df);
    std::map<const Pivots::Probe*, double> ses;
    core::Functional c;
    for (std::size_t draw = 0; draw < coefficients_.size(); ++draw) {
      pivots_->record(draw, [&](const Pivots::Probe& probe) -> Pivots::Measure {
        probe.find(fit.family(), c);
        if (coefficients_[draw].errors.empty()) return {};
        // Only the slopes that can be estimated have probes.
        if (!has_slope_probes(fit.experiment().terms[probe.term]) && !fit.family().full().estimable(c)) return {};
        if (!ses.contains(&probe)) ses[&probe] = std::sqrt(uncertainty_->variance(c)) / fit.sigma();
        return {c(coefficients_[draw].errors) / coefficients_[draw].sigma, ses[&probe], multiplier};
      });
    }
  }
  // Leaving censored values out is another fault than bias, and no correction should make it look sound.
  const bool ignores_censored = trial_.censoring.censors() && !fit.recipe().estimator->uses_censored();
  pivots_->finish(trial_.settings.confidence,
                  trial_.settings.intervals != IntervalMethod::t && !ignores_censored && !fit.experiment().family);
  if (!pivots_->corrects() || count < 99) return;
  for (double& value : mean) value /= count;
  coefficient_bias_ = std::move(mean);
}

double TermTests::stretch(const Pivots::Calibration& calibration, IntervalMethod method) const {
  if (simulated_) return calibration.stretch;
  if (method == IntervalMethod::t || std::isnan(calibration.stretch)) return 1;
  if (method == IntervalMethod::monte_carlo) return calibration.stretch;
  const bool is_exact =
      std::all_of(tests_.begin(), tests_.end(), [](const Test& test) { return test.exact || test.df == 0; });
  // One point at 95%, and as much of the missing share at any other level.
  const double slack = (1 - trial_.settings.confidence) / 5;
  // A few probes cannot tell, and to choose by them would favour the shorter interval.
  const bool can_tell = static_cast<double>(calibration.probes) * slack >= 1.5;
  const bool t_serves = can_tell && std::abs(calibration.coverage - trial_.settings.confidence) <= slack;
  return is_exact || t_serves ? 1 : calibration.stretch;
}

}  // namespace lacuna::engine
