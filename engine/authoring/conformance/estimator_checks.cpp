#include <algorithm>
#include <array>
#include <cmath>
#include <lacuna/math/vector.hpp>

#include "engine/authoring/conformance/checks.hpp"
#include "engine/authoring/conformance/trial.hpp"

namespace lacuna::conformance {
namespace {

using engine::PluginChoice;

constexpr const char* kLongTails = "{name: lts, p: 3.5}";
constexpr const char* kSkewed = "{name: skew-normal, lambda: 4}";

/// Plots drawn from a law, and a workspace for their layout.
struct Case {
  Case(const PluginChoice& choice, const SharedLaw& law, Plots given)
      : plots(std::move(given)), trial(choice, law, plots), fitted(trial) {}
  Case(const PluginChoice& choice, const SharedLaw& law, std::size_t blocks, std::size_t replicates, std::uint64_t seed)
      : Case(choice, law, draw_plots(*law, blocks, replicates, seed)) {}

  Plots plots;
  Trial trial;
  TrialFit fitted;
};

bool has_trait(const PluginChoice& choice, std::uint64_t trait) {
  return (engine::EstimatorChoice(choice).traits & trait) != 0;
}

void require_same(const Estimates& found, const Estimates& expected, const std::string& change,
                  double tolerance = 1e-5) {
  for (std::size_t i = 0; i < found.size(); ++i) {
    require(std::abs(found[i] - expected[i]) <= tolerance * expected.back(), "{}, {} is {:.8g} and should be {:.8g}",
            change, i + 1 < found.size() ? "a fitted value" : "sigma", found[i], expected[i]);
  }
}

/// The samples are large enough to put the tolerances past five standard errors.
void require_recovery(const Plots& plots, const Estimates& estimates, const std::string& setting,
                      double sigma_tolerance = 0.1, const char* advice = "") {
  for (std::size_t i = 0; i < plots.size(); ++i) {
    require(std::abs(estimates[i] - plots[i].location) < 0.2 * kSigma,
            "with {} values {}, a location of {:g} is estimated as {:.4g}{}", plots.size(), setting, plots[i].location,
            estimates[i], advice);
  }
  require(std::abs(estimates.back() / kSigma - 1) < sigma_tolerance,
          "with {} values {}, a sigma of {:g} is estimated as {:.4g}{}", plots.size(), setting, kSigma,
          estimates.back(), advice);
}

/// On a large normal sample, after `change` has had its way with the plots.
template <class Change>
void require_recovery_after(const PluginChoice& choice, std::size_t blocks, const std::string& setting, Change change) {
  const SharedLaw law = built_in_law("normal");
  Plots plots = draw_plots(*law, blocks, 3000 / blocks, 1);
  change(plots);
  Case large(choice, law, plots);
  require_recovery(plots, large.fitted.fit(plots), setting);
}

void check_recovery(const PluginChoice& choice) {
  require_recovery_after(choice, 3, "in blocks", [](Plots&) {});
  require_recovery_after(choice, 1, "in one way", [](Plots&) {});
}

// The tails are mild and σ has more room, so that a robust scale made for the normal, such as the MAD, still passes.
// To refuse a law is no fault.
void check_consistency(const PluginChoice& choice) {
  for (const char* law : {"{name: lts, p: 6}", kSkewed, "{name: skew-t, lambda: -2, nu: 12}"}) {
    Case large(choice, built_in_law(law), 3, 1000, 8);
    if (!large.fitted.try_fit(large.plots)) continue;
    require_recovery(large.plots, large.fitted.estimates(), fmt::format("from {}", law), 0.15,
                     "; the model is y = Xb + sigma e, where e has the mean and variance of law().moments()");
  }
}

void check_equivariance(const PluginChoice& choice) {
  Case small(choice, built_in_law(kLongTails), 8, 1, 2);
  const Estimates before = small.fitted.fit(small.plots);

  Plots shifted = small.plots;
  Estimates expected = before;
  for (std::size_t i = 0; i < shifted.size(); ++i) {
    const double shift = 100 - 11 * shifted[i].treatment + 5 * (shifted[i].block % 3);
    shifted[i].value += shift;
    expected[i] += shift;
  }
  require_same(small.fitted.fit(shifted), expected, "after adding Xb to y");

  // The far factors find a tolerance that is in the data's units.
  for (const auto& [factor, tolerance] : {std::pair{0.01, 1e-5}, {50, 1e-5}, {1e-6, 0.02}, {1e6, 0.02}}) {
    Plots scaled = small.plots;
    for (Plot& plot : scaled) plot.value *= factor;
    for (std::size_t i = 0; i < before.size(); ++i) expected[i] = factor * before[i];
    require_same(small.fitted.fit(scaled), expected, fmt::format("after multiplying y by {:g}", factor), tolerance);
  }
}

void check_row_order(const PluginChoice& choice) {
  const SharedLaw law = built_in_law(kLongTails);
  Case small(choice, law, 8, 1, 3);
  const Estimates before = small.fitted.fit(small.plots);
  Plots shuffled = small.plots;
  Estimates expected = before;
  for (std::size_t i = 0; i < shuffled.size(); ++i) {
    const std::size_t from = (13 * i + 5) % shuffled.size();
    shuffled[i] = small.plots[from];
    expected[i] = before[from];
  }
  require_same(Case(choice, law, shuffled).fitted.fit(shuffled), expected, "after shuffling the rows");
}

void check_holes(const PluginChoice& choice) {
  require_recovery_after(choice, 3, "and many lost", [](Plots& plots) {
    std::size_t row = 0;
    std::erase_if(plots,
                  [&](const Plot& plot) { return (row++ > 3000 || plot.block == 0) && plot.treatment == plot.block; });
  });
}

void check_covariate(const PluginChoice& choice) {
  require_recovery_after(choice, 3, "and a covariate", [](Plots& plots) {
    for (std::size_t i = 0; i < plots.size(); ++i) {
      plots[i].covariate = static_cast<double>(i % 7) + plots[i].treatment;
      plots[i].location += 2 * plots[i].covariate;
      plots[i].value += 2 * plots[i].covariate;
    }
  });
}

void check_censoring(const PluginChoice& choice) {
  if (!has_trait(choice, kUsesCensoredValues)) return;
  for (const Censoring side : {Censoring::right, Censoring::left}) {
    const double direction = side == Censoring::right ? 1 : -1;
    require_recovery_after(choice, 1, direction > 0 ? "censored above" : "censored below", [&](Plots& plots) {
      for (Plot& plot : plots) {
        const double limit = plot.location + direction * kSigma / 2;
        if (direction * plot.value <= direction * limit) continue;
        plot.value = limit;
        plot.censoring = side;
      }
    });
  }
}

void check_intervals(const PluginChoice& choice) {
  if (!has_trait(choice, kUsesIntervals)) return;
  require(Case(choice, built_in_law("normal"), 8, 1, 1).fitted.find<IntervalValues>() != nullptr,
          "it has the trait kUsesIntervals, and its workspace does not offer IntervalValues");
  require_recovery_after(choice, 1, "known to an interval", [](Plots& plots) {
    for (Plot& plot : plots) {
      if (plot.value < plot.location || plot.value > plot.location + 5 * kSigma) continue;
      plot.value = plot.location;
      plot.upper = plot.location + 5 * kSigma;
      plot.censoring = Censoring::right;
    }
  });
}

void require_calibration(const PluginChoice& choice, const char* law_text) {
  constexpr int kSamples = 600;
  const SharedLaw law = built_in_law(law_text);
  Case medium(choice, law, 2, 20, 0);
  if (medium.fitted.find<Covariance>() == nullptr && medium.fitted.find<TermTests>() == nullptr) return;
  double squares = 0;
  double with_variance = 0;
  double rejections = 0;
  for (int seed = 0; seed < kSamples; ++seed) {
    Plots plots = draw_plots(*law, 2, 20, 100 + seed);
    for (Plot& plot : plots) plot.value += 5 * plot.block - plot.location;
    if (!medium.fitted.try_fit(plots)) continue;
    rejections += medium.fitted.test(Trial::kTreatmentTest).p <= 0.05 ? 1 : 0;
    const double variance = medium.fitted.variance_of_difference();
    if (std::isnan(variance)) continue;
    squares += std::pow(medium.fitted.estimates()[0] - medium.fitted.estimates()[1], 2) / variance;
    ++with_variance;
  }
  const double spread = std::sqrt(squares / with_variance);
  require(with_variance < kSamples / 2.0 || std::abs(spread - 1) < 0.2,
          "under {}, its estimates vary {:.2f} times as much as its standard errors say", law_text, spread);
  require(rejections < 0.11 * kSamples, "under {} with no effect, its 5% test rejects {:.0f}% of the time", law_text,
          100 * rejections / kSamples);
}

void check_inference(const PluginChoice& choice) {
  for (const char* law : {"normal", kSkewed}) require_calibration(choice, law);
}

// The engine's Monte Carlo test draws with β = 0 and σ = 1, so it is right only for a statistic free of both.
void check_statistic(const PluginChoice& choice) {
  Case medium(choice, built_in_law("normal"), 2, 20, 9);
  if (medium.fitted.find<TermTests>() == nullptr) return;
  const auto test_with = [&](std::size_t position, double treatments, double blocks, double scale) {
    Plots plots = medium.plots;
    for (Plot& plot : plots)
      plot.value = scale * (plot.value - plot.location) + treatments * plot.treatment + blocks * plot.block;
    medium.fitted.fit(plots);
    return medium.fitted.test(position);
  };
  for (const std::size_t position : {Trial::kTreatmentTest, Trial::kBlockTest}) {
    const bool of_blocks = position == Trial::kBlockTest;
    const char* term = of_blocks ? "blocks" : "treatments";
    const double plain = test_with(position, 0, 0, 1).f;
    require(!std::isnan(plain), "it gives no statistic for {}; fill a result for each hypothesis", term);
    const double moved = test_with(position, of_blocks ? 30 : 0, of_blocks ? 0 : 30, 7).f;
    require(std::abs(moved - plain) < 1e-3 * (1 + plain),
            "its statistic for {} goes from {:.5g} to {:.5g} when only sigma and the other terms change", term, plain,
            moved);
    const TestResult strong = test_with(position, of_blocks ? 0 : 2 * kSigma, of_blocks ? 2 * kSigma : 0, 1);
    require(strong.f > plain && !(strong.p > 0.01),
            "its test misses an effect of {} of 2 sigma: f is {:.4g} and p is {:.4g}", term, strong.f, strong.p);
  }
}

// At estimates near the maximum, as any good ones are here, the log likelihood falls short of it by little.
void check_likelihood(const PluginChoice& choice) {
  if (!has_trait(choice, kMaximizesLikelihood)) return;
  Case medium(choice, built_in_law(kLongTails), 2, 50, 10);
  auto* likelihood = medium.fitted.find<Likelihood>();
  require(likelihood != nullptr, "it has the trait kMaximizesLikelihood, and its workspace does not offer Likelihood");
  const Estimates& estimates = medium.fitted.fit(medium.plots);
  std::vector<double> z(medium.plots.size());
  for (std::size_t i = 0; i < z.size(); ++i) z[i] = (medium.plots[i].value - estimates[i]) / estimates.back();
  std::vector<double> terms(z.size());
  medium.trial.law().log_density(z, terms);
  const double at_estimates = math::sum(terms) - static_cast<double>(z.size()) * std::log(estimates.back());
  const double maximum = likelihood->maximum_log_likelihood();
  require(std::isnan(maximum) || (maximum > at_estimates - 1e-3 && maximum < at_estimates + 5),
          "its maximum log likelihood is {:.6g}, and the sum of log f(z) - log sigma at its estimates is {:.6g}",
          maximum, at_estimates);
}

void check_weights(const PluginChoice& choice) {
  Case medium(choice, built_in_law(kLongTails), 2, 20, 11);
  auto* robust = medium.fitted.find<RobustWeights>();
  if (robust == nullptr) return;
  medium.plots[5].value += 15 * kSigma;
  medium.fitted.fit(medium.plots);
  std::vector<double> weights(medium.plots.size(), kNull);
  robust->robust_weights(weights);
  require(std::isfinite(math::largest_magnitude(weights)), "it leaves a weight NaN or infinite");
  const double of_outlier = weights[5];
  std::sort(weights.begin(), weights.end());
  require(of_outlier <= weights[weights.size() / 2],
          "it gives an outlier the weight {:.4g}, above the median of {:.4g}", of_outlier, weights[weights.size() / 2]);
}

void check_own_figures(const PluginChoice& choice) {
  const SharedLaw law = built_in_law(kLongTails);
  Case small(choice, law, 8, 1, 0);
  auto* own = small.fitted.find<OwnFigures>();
  std::vector<std::string> first;
  for (std::uint64_t seed = 0; own != nullptr && seed < 20; ++seed) {
    small.fitted.fit(draw_plots(*law, 8, 1, seed));
    std::vector<std::string> names;
    for (const NamedFigure& figure : own->own_figures()) {
      require(!figure.name.view().empty() && std::count(names.begin(), names.end(), figure.name.view()) == 0,
              "a figure has no name, or that of another");
      names.push_back(figure.name.str());
    }
    if (seed == 0) first = names;
    require(names == first, "the figures' names change from fit to fit; give NaN for one that a fit lacks");
  }
}

void check_refits(const PluginChoice& choice) {
  const SharedLaw law = built_in_law(kLongTails);
  Case small(choice, law, 8, 1, 6);
  const Estimates first = small.fitted.fit(small.plots);
  small.fitted.fit(draw_plots(*law, 8, 1, 7));
  require(small.fitted.fit(small.plots) == first,
          "the same values give another fit after an earlier one; start each fit afresh");
}

void check_threads(const PluginChoice& choice) {
  const SharedLaw law = built_in_law(kLongTails);
  const Trial trial(choice, law, draw_plots(*law, 8, 4, 0));
  require_thread_safety([&](std::size_t thread) {
    TrialFit fitted(trial);
    const Plots plots = draw_plots(*law, 8, 4, thread);
    Estimates all;
    for (int repeat = 0; repeat < 5; ++repeat) {
      const Estimates& estimates = fitted.fit(plots);
      all.insert(all.end(), estimates.begin(), estimates.end());
    }
    return all;
  });
}

}  // namespace

std::vector<Check> estimator_checks() {
  return {{"recovery of known effects", check_recovery},
          {"consistency under each built-in law", check_consistency},
          {"equivariance", check_equivariance},
          {"row order", check_row_order},
          {"holes", check_holes},
          {"a covariate", check_covariate},
          {"censored values, if it uses them", check_censoring},
          {"intervals, if it uses them", check_intervals},
          {"standard errors and test, if it has them", check_inference},
          {"invariance and power of its test, if it has one", check_statistic},
          {"likelihood, if it maximizes one", check_likelihood},
          {"robust weights, if it has them", check_weights},
          {"own figures, if it has any", check_own_figures},
          {"independence of earlier fits", check_refits},
          {"thread safety", check_threads}};
}

}  // namespace lacuna::conformance
