#include <cmath>

#include "tests/support/grouped_trial.hpp"
#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

const std::string kSkewedBlocks =
    "response: y\ndesign: {name: rbd, treatment: a, block: b}\n"
    "distribution: {name: skew-normal, lambda: 5}\nestimators: [em-ml]\ntests: {draws: 199}\n";

TEST(Defaults, LeastSquaresKeepsItsExactIntervals) {
  const FitResult fit = fit_of("response: y\ndesign: {name: one-way, treatment: a}", GroupedTrial(3, 2, 1).csv());
  EXPECT_EQ(fit.intervals, "t");
  EXPECT_THAT(fit.means[0].upper - fit.means[0].estimate, IsNear(2.776445105 * fit.means[0].se, 1e-8));
}

TEST(Defaults, BiasedMeansAreCorrectedAndTheirIntervalsCentredThere) {
  const std::string csv = GroupedTrial(40, 2, 1).csv();
  const AdjustedMean mean = fit_of(kSkewedBlocks, csv).means[0];
  EXPECT_GT(std::abs(mean.corrected - mean.estimate), mean.se / 2);
  EXPECT_THAT((mean.lower + mean.upper) / 2, IsNear(mean.corrected, 1e-12));
  const AdjustedMean plain = fit_of(kSkewedBlocks + "intervals: t", csv).means[0];
  EXPECT_EQ(plain.estimate, mean.estimate);
  EXPECT_THAT((plain.lower + plain.upper) / 2, IsNear(plain.estimate, 1e-12));
}

TEST(Defaults, ALevelWithNothingDetectedIsTestedAndGivenAsABound) {
  GroupedTrial trial(6, 3, 1);
  for (auto& plot : trial.plots) {
    if (plot.a == 1) plot = {plot.b, plot.a, plot.s, plot.x, 10, "<"};
  }
  const FitResult fit = fit_of(
      "response: y\ndesign: {name: one-way, treatment: a}\nestimators: [em-ml]\ntests: {draws: 199}", trial.csv());
  EXPECT_EQ(fit.tests[0].df, 2);
  EXPECT_LT(fit.tests[0].leading_p(), 0.02);
  EXPECT_TRUE(fit.means[0].is_bound);
  EXPECT_THAT(fit.means[0].estimate, IsNan());
  EXPECT_LT(fit.means[0].upper, fit.means[1].lower);
  EXPECT_TRUE(fit.comparisons[0].one_sided);
}

TEST(Defaults, AicFollowsFromThePrintedMaximumAndParameters) {
  const FitResult fit = fit_of("response: y\ndesign: {name: one-way, treatment: t}", "t,y\nA,1\nA,3\nB,4\nB,6\n");
  // The maximum is at σ² = 1.
  EXPECT_THAT(fit.maximum_log_likelihood, IsNear(-2 * (std::log(2 * M_PI) + 1), 1e-12));
  EXPECT_THAT(fit.aic, IsNear(6 - 2 * fit.maximum_log_likelihood, 1e-12));
}

}  // namespace
}  // namespace lacuna::test
