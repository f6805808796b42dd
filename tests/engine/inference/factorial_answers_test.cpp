// Numbers from R are those of lmerTest with Kenward and Roger's df, and emmeans.
#include <cmath>

#include "tests/support/grouped_trial.hpp"
#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

TEST(FactorialAnswers, SimpleEffectsAndTrendsWithRandomTermsMatchEmmeans) {
  const FitResult fit = fit_of(kSplitPlot + "comparisons: {within: s, trend: s}", split_plot_with_holes().csv());
  EXPECT_THAT(fit.simple_effects[2].f, IsNear(1.919, 2e-3));
  EXPECT_THAT(fit.simple_comparisons[0].estimate, IsNear(-3.429641024, 1e-5));
  EXPECT_THAT(fit.simple_comparisons[0].se, IsNear(20.15900254, 1e-5));
  EXPECT_THAT(fit.simple_comparisons[0].p, IsNear(0.9842, 1e-4));
  EXPECT_THAT(fit.trends[0].f, IsNear(std::pow(73.94807323 / 34.11927163, 2), 1e-5));
  EXPECT_THAT(fit.trends[1].f, IsNear(std::pow(29.89989261 / 15.82121517, 2), 1e-5));
}

TEST(FactorialAnswers, ASlopeHasItsOwnDegreesOfFreedom) {
  const FitResult fit = fit_of(kSplitPlot + "covariates: [x]", split_plot_with_holes().csv());
  ASSERT_EQ(fit.slopes.size(), 1);
  EXPECT_THAT(fit.slopes[0].estimate, IsNear(-0.1157355431, 1e-4));
  EXPECT_THAT(fit.slopes[0].se, IsNear(0.9225105429, 1e-5));
  EXPECT_THAT(fit.slopes[0].df, IsNear(23.2854767808, 1e-5));
}

TEST(FactorialAnswers, TrendsOnUnevenDosesShareOutTheTermsSumOfSquares) {
  GroupedTrial trial(3, 1, 6);
  for (auto& plot : trial.plots) plot.s *= plot.s;
  const FitResult fit =
      fit_of("response: y\ndesign: {name: rbd, treatment: s, block: b}\ncomparisons: {trend: s}", trial.csv());
  ASSERT_EQ(fit.trends.size(), 4);
  double total = 0;
  for (const Trend& trend : fit.trends) total += static_cast<double>(trend.df) * trend.f;
  EXPECT_THAT(total, IsNear(5 * fit.tests[1].f, 1e-9));
}

TEST(FactorialAnswers, EquivalenceHoldsExactlyWhenTheIntervalIsInside) {
  const std::string csv = GroupedTrial(12, 2, 1).csv();
  const auto within = [&](double low, double high) {
    return fit_of(fmt::format("response: y\ndesign: {{name: rbd, treatment: a, block: b}}\nconfidence: 0.9\n"
                              "comparisons: {{control: 1, equivalence: [{}, {}]}}",
                              low, high),
                  csv)
        .comparisons[0];
  };
  const Comparison wide = within(-100, 100);
  EXPECT_TRUE(wide.equivalence->equivalent);
  const Comparison narrow = within(wide.lower + 1e-6, 100);
  EXPECT_FALSE(narrow.equivalence->equivalent);
  EXPECT_THAT(narrow.equivalence->p, IsNear(0.05, 1e-4));
}

TEST(FactorialAnswers, TransformedMeansComeBackOnTheUsersScale) {
  const std::string spec = "response: y\ndesign: {name: one-way, treatment: t}\n";
  const auto first_mean = [&](const std::string& keys, const std::string& low, const std::string& high) {
    return fit_of(spec + keys, "t,y\nA," + low + "\nA," + high + "\nB," + high + "\nB," + high + "\n")
        .means[0]
        .back_transformed->estimate;
  };
  EXPECT_THAT(first_mean("transform: sqrt", "1", "9"), IsNear(4.0, 1e-12));
  EXPECT_THAT(first_mean("transform: log1p", "0", "8"), IsNear(2.0, 1e-12));
  EXPECT_THAT(first_mean("transform: logit", "0.5", "0.9"), IsNear(0.75, 1e-12));
  EXPECT_THAT(first_mean("transform: arcsine\npercent: true", "0", "75"), IsNear(25.0, 1e-12));
}

}  // namespace
}  // namespace lacuna::test
