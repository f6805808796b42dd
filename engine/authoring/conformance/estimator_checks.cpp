#include <algorithm>
#include <cmath>

#include "core/laws/philox_stream.hpp"
#include "engine/authoring/conformance/checks.hpp"
#include "engine/fitting/fitter.hpp"

namespace lacuna::conformance {
namespace {

using namespace engine;

constexpr std::size_t kTreatments = 4;
constexpr double kSigma = 2;

struct Plot {
  Level treatment, block;
  double mean, value;
  State state = State::observed;
};
using Plots = std::vector<Plot>;

/// Each plot's fitted location, then σ.
using Estimates = std::vector<double>;

/// Fits the estimator to made-up trials in blocks, under one of the built-in laws.
class Trials {
 public:
  Trials(const PluginChoice& choice, const std::string& law)
      : estimator_(choice),
        law_(choose_plugin(parse_spec(law, "law"), PluginKind::distribution, OptionScope::any, loader::Registry())
                 .make_law()) {}

  Plots plots(std::size_t blocks, std::size_t replicates, std::uint64_t seed) const {
    std::vector<double> errors(kTreatments * blocks * replicates);
    core::PhiloxStream random(seed, core::Purpose::check);
    law_->sample(random, errors);
    Plots plots;
    for (std::size_t i = 0; i < errors.size(); ++i) {
      const auto treatment = static_cast<Level>(i % kTreatments);
      const auto block = static_cast<Level>(i / kTreatments % blocks);
      const double mean = 10 + 3 * treatment * treatment - 7 * block;
      plots.push_back({treatment, block, mean, mean + kSigma * errors[i]});
    }
    return plots;
  }

  /// Prepares the estimator for the layout and holes of `plots`.
  std::shared_ptr<const PreparedFit> prepare(const Plots& plots) {
    Experiment& experiment = experiments_.emplace_back();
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
    core::Rows rows;
    for (std::uint32_t row = 0; row < plots.size(); ++row) {
      if (plots[row].state != State::missing) rows.push_back(row);
    }
    return std::make_shared<PreparedFit>(std::make_shared<ModelFamily>(experiment, rows),
                                         FitRecipe{&estimator_, law_, {1}});
  }

  static Estimates fit(Fitter& fitter, const Plots& plots, const std::function<void()>& after_fit = {}) {
    std::vector<double> values;
    std::vector<State> states;
    for (const Plot& plot : plots) {
      values.push_back(plot.value);
      states.push_back(plot.state);
    }
    const bool converged = fitter.fit({values, states});
    require(converged, "it gave no fit to {} ordinary values: {}", plots.size(),
            fitter.result().status == FitStatus::refused ? fitter.result().reason.view() : "it did not converge");
    if (after_fit) after_fit();
    Estimates estimates;
    core::Functional x;
    for (std::size_t row = 0; row < plots.size(); ++row) {
      fitter.family().full().row_functional(row, x);
      estimates.push_back(x(fitter.result().coefficients));
    }
    estimates.push_back(fitter.result().sigma);
    return estimates;
  }

  Estimates fit(const Plots& plots) {
    Fitter fitter(prepare(plots));
    return fit(fitter, plots);
  }

  const EstimatorChoice& estimator() const { return estimator_; }

 private:
  EstimatorChoice estimator_;
  LawPointer law_;
  std::list<Experiment> experiments_;
};

constexpr const char* kLongTails = "{name: lts, p: 3.5}";

void require_same(const Estimates& found, const Estimates& expected, const char* change) {
  for (std::size_t i = 0; i < found.size(); ++i) {
    require(std::abs(found[i] - expected[i]) <= 1e-5 * expected.back(), "{}, {} is {:.8g} and should be {:.8g}", change,
            i + 1 < found.size() ? "a fitted value" : "sigma", found[i], expected[i]);
  }
}

/// The samples are large enough to put the tolerances past five standard errors.
void require_recovery(const Plots& plots, const Estimates& estimates) {
  for (std::size_t i = 0; i < plots.size(); ++i) {
    require(std::abs(estimates[i] - plots[i].mean) < 0.2 * kSigma,
            "with {} values, a mean of {:g} is estimated as {:.4g}", plots.size(), plots[i].mean, estimates[i]);
  }
  require(std::abs(estimates.back() / kSigma - 1) < 0.1, "with {} values, a sigma of {:g} is estimated as {:.4g}",
          plots.size(), kSigma, estimates.back());
}

void check_recovery(const PluginChoice& choice) {
  Trials trials(choice, "normal");
  const Plots plots = trials.plots(3, 1000, 1);
  require_recovery(plots, trials.fit(plots));
}

void check_equivariance(const PluginChoice& choice) {
  Trials trials(choice, kLongTails);
  const Plots plots = trials.plots(8, 1, 2);
  const Estimates before = trials.fit(plots);

  Plots shifted = plots;
  Estimates expected = before;
  for (std::size_t i = 0; i < plots.size(); ++i) {
    const double shift = 100 - 11 * plots[i].treatment + 5 * (plots[i].block % 3);
    shifted[i].value += shift;
    expected[i] += shift;
  }
  require_same(trials.fit(shifted), expected, "after adding Xb to y");

  for (const double factor : {0.01, 50.0}) {
    Plots scaled = plots;
    for (Plot& plot : scaled) plot.value *= factor;
    std::transform(before.begin(), before.end(), expected.begin(), [factor](double value) { return factor * value; });
    require_same(trials.fit(scaled), expected, "after rescaling y");
  }
}

void check_row_order(const PluginChoice& choice) {
  Trials trials(choice, kLongTails);
  const Plots plots = trials.plots(8, 1, 3);
  const Estimates before = trials.fit(plots);
  Plots shuffled = plots;
  Estimates expected = before;
  for (std::size_t i = 0; i < plots.size(); ++i) {
    const std::size_t from = (13 * i + 5) % plots.size();
    shuffled[i] = plots[from];
    expected[i] = before[from];
  }
  require_same(trials.fit(shuffled), expected, "after shuffling the rows");
}

void check_holes(const PluginChoice& choice) {
  Trials trials(choice, "normal");
  Plots plots = trials.plots(3, 1000, 4);
  for (std::size_t i = 0; i < plots.size(); ++i) {
    if (plots[i].treatment == plots[i].block && (i > 3000 || plots[i].block == 0)) plots[i].state = State::missing;
  }
  require_recovery(plots, trials.fit(plots));
}

void check_censoring(const PluginChoice& choice) {
  Trials trials(choice, "normal");
  if (!trials.estimator().uses_censored()) return;
  Plots plots = trials.plots(1, 3000, 5);
  for (Plot& plot : plots) {
    const double limit = plot.mean + kSigma / 2;
    if (plot.value > limit) plot = {plot.treatment, plot.block, plot.mean, limit, State::above};
  }
  require_recovery(plots, trials.fit(plots));
}

void check_inference(const PluginChoice& choice) {
  constexpr int kSamples = 600;
  Trials trials(choice, "normal");
  Fitter fitter(trials.prepare(trials.plots(2, 20, 0)));
  core::Functional difference;
  fitter.family().treatment_means().difference(0, 1, difference);
  double squares = 0;
  double rejections = 0;
  for (int seed = 0; seed < kSamples; ++seed) {
    Plots plots = trials.plots(2, 20, 100 + seed);
    for (Plot& plot : plots) plot.value -= plot.mean;
    Trials::fit(fitter, plots, [&] {
      rejections += fitter.test(1).p <= 0.05 ? 1 : 0;
      if (Uncertainty* uncertainty = fitter.uncertainty())
        squares += std::pow(difference(fitter.expected()), 2) / uncertainty->variance(difference);
    });
  }
  const double spread = std::sqrt(squares / kSamples);
  require(!fitter.has_covariance() || std::abs(spread - 1) < 0.2,
          "its estimates vary {:.2f} times as much as its standard errors say", spread);
  require(rejections < 0.11 * kSamples, "with no effect, its 5% test rejects {:.0f}% of the time",
          100 * rejections / kSamples);
}

void check_refits(const PluginChoice& choice) {
  Trials trials(choice, kLongTails);
  const Plots plots = trials.plots(8, 1, 6);
  Fitter fitter(trials.prepare(plots));
  const Estimates first = Trials::fit(fitter, plots);
  Trials::fit(fitter, trials.plots(8, 1, 7));
  require(Trials::fit(fitter, plots) == first,
          "the same values give another fit after an earlier one; start each fit afresh");
}

void check_threads(const PluginChoice& choice) {
  Trials trials(choice, kLongTails);
  const auto prepared = trials.prepare(trials.plots(8, 4, 0));
  require_thread_safety([&](std::size_t thread) {
    Fitter fitter(prepared);
    const Plots plots = trials.plots(8, 4, thread);
    Estimates all;
    for (int repeat = 0; repeat < 5; ++repeat) {
      const Estimates estimates = Trials::fit(fitter, plots);
      all.insert(all.end(), estimates.begin(), estimates.end());
    }
    return all;
  });
}

}  // namespace

std::vector<Check> estimator_checks() {
  return {{"recovery of known effects", check_recovery},
          {"equivariance", check_equivariance},
          {"row order", check_row_order},
          {"holes", check_holes},
          {"censored values, if it uses them", check_censoring},
          {"standard errors and test, if it has them", check_inference},
          {"independence of earlier fits", check_refits},
          {"thread safety", check_threads}};
}

}  // namespace lacuna::conformance
