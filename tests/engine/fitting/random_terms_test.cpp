// Numbers from R are those of aov, lmerTest 3.1 with pbkrtest, and emmeans.
#include <algorithm>
#include <cmath>

#include "tests/support/grouped_trial.hpp"
#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

TEST(RandomTerms, BalancedSplitPlotGivesTheClassicalTable) {
  const FitResult fit = fit_of(kSplitPlot, GroupedTrial(4, 3, 4).csv());
  const double main_ms = 5131.125 / 6;
  const double sub_ms = 16170.125 / 27;
  ASSERT_EQ(fit.strata.size(), 2);
  EXPECT_THAT(fit.strata[0].ms, IsNear(main_ms, 1e-9));
  EXPECT_THAT(fit.strata[1].ms, IsNear(sub_ms, 1e-9));
  EXPECT_THAT(fit.variance_components[0].variance, IsNear((main_ms - sub_ms) / 4, 1e-6));
  EXPECT_THAT(fit.variance_components[1].se, IsNear(sub_ms * std::sqrt(2.0 / 27), 1e-6));
  EXPECT_THAT(fit.tests[1].p, IsNear(0.617479, 1e-5));
  EXPECT_THAT(fit.tests[1].df_error, IsNear(6.0, 1e-6));
  EXPECT_THAT(fit.tests[2].p, IsNear(0.0097723, 1e-4));
  EXPECT_THAT(fit.tests[2].df_error, IsNear(27.0, 1e-6));
  EXPECT_THAT(fit.comparisons[0].se, IsNear(std::sqrt(2 * main_ms / 16), 1e-6));
}

TEST(RandomTerms, LostMainPlotMatchesKenwardRogerInR) {
  const FitResult fit = fit_of(kSplitPlot, split_plot_with_holes().csv());
  EXPECT_EQ(fit.df_method, "kenward-roger");
  EXPECT_THAT(fit.restricted_log_likelihood, IsNear(-135.9910707, 1e-8));
  EXPECT_THAT(fit.variance_components[0].variance, IsNear(64.3787872, 1e-5));
  EXPECT_THAT(fit.variance_components[0].p, IsNear(0.61538 / 2, 1e-4));
  EXPECT_THAT(fit.tests[1].f, IsNear(0.2768219593, 1e-5));
  EXPECT_THAT(fit.tests[1].df_error, IsNear(4.893751528, 1e-5));
  EXPECT_THAT(fit.tests[2].p, IsNear(0.05167328223, 1e-5));
  EXPECT_THAT(fit.means[1].estimate, IsNear(141.76574, 1e-6));
  EXPECT_THAT(fit.means[1].lower, IsNear(117.6697391, 1e-6));
  EXPECT_THAT(fit.comparisons[0].se, IsNear(12.27804769, 1e-5));
  EXPECT_THAT(fit.comparisons[0].p, IsNear(0.8139, 1e-3));
  EXPECT_THAT(fit.missing[0].estimate, IsNear(143.7544617, 1e-6));
  EXPECT_THAT(fit.missing[2].estimate, IsNear(133.7185641, 1e-6));
}

TEST(RandomTerms, TypeThreeAndSatterthwaiteMatchR) {
  const std::string csv = split_plot_with_holes().csv();
  EXPECT_THAT(fit_of(kSplitPlot + "tests: {type: 3}", csv).tests[2].p, IsNear(0.06246026555, 1e-5));
  const FitResult fit = fit_of(kSplitPlot + "tests: {df: satterthwaite}", csv);
  EXPECT_EQ(fit.df_method, "satterthwaite");
  EXPECT_THAT(fit.comparisons[0].se, IsNear(12.22392088, 1e-5));
}

TEST(RandomTerms, PredictionsShrinkByTheHeritabilityOneLessOneOverF) {
  const std::string csv = GroupedTrial(4, 3, 4).csv();
  const std::string design = "response: y\ndesign: {name: one-way, treatment: u}\n";
  const FitResult fixed = fit_of(design, csv);
  const FitResult random = fit_of(design + "random: u", csv);
  EXPECT_THAT(random.heritability, IsNear(1 - 1 / fixed.tests[0].f, 1e-6));
  ASSERT_EQ(random.random_effects.size(), fixed.means.size());
  for (std::size_t k = 0; k < fixed.means.size(); ++k) {
    EXPECT_THAT(random.random_effects[k].estimate,
                IsNear(random.heritability * (fixed.means[k].estimate - fixed.grand_mean), 1e-6));
  }
}

TEST(RandomTerms, AComponentOnItsBoundIsAResultWithANote) {
  GroupedTrial trial(3, 2, 2);
  for (auto& plot : trial.plots) plot.y = 50 + plot.a + (plot.s == 1 ? plot.x : -plot.x) + (plot.b == plot.a ? 0.1 : 0);
  const Analysis analysis = analysis_of(kSplitPlot, trial.csv());
  EXPECT_TRUE(analysis.fits[0].converged);
  EXPECT_TRUE(analysis.fits[0].variance_components[0].on_bound);
  EXPECT_EQ(analysis.fits[0].variance_components[0].variance, 0);
  EXPECT_THAT(analysis.notes, mentions("its bound"));
}

TEST(RandomTerms, TwoStagesUnderNormalErrorsAreNearlyReml) {
  const std::string csv = split_plot_with_holes().csv();
  const FitResult fit = fit_of(kSplitPlot + "estimators: [em-ml]\ntests: {draws: 0}", csv);
  EXPECT_EQ(fit.variance_method, "two-stage");
  // c is 1, but for the error of its draws.
  EXPECT_THAT(fit.tests[2].f, IsNear(3.0092007361, 0.05));
  EXPECT_THAT(fit.means[1].estimate, IsNear(141.76574, 1e-3));
}

TEST(RandomTerms, RobustFitsIgnoreTheOrderOfRowsAndFollowTheUnits) {
  const GroupedTrial trial = split_plot_with_holes();
  GroupedTrial moved = trial;
  std::reverse(moved.plots.begin(), moved.plots.end());
  for (auto& plot : moved.plots) plot.y = 1000 + plot.y / 4;
  for (const std::string estimator : {"em-ml", "mml"}) {
    const std::string spec =
        kSplitPlot + "distribution: {name: lts, p: 3}\ntests: {draws: 0}\nestimators: [" + estimator + "]";
    const FitResult first = fit_of(spec, trial.csv());
    const FitResult second = fit_of(spec, moved.csv());
    EXPECT_THAT(second.sigma, IsNear(first.sigma / 4, 1e-6)) << estimator;
    // The draws that measure c follow the rows.
    EXPECT_THAT(second.tests[2].f, IsNear(first.tests[2].f, 0.05)) << estimator;
  }
}

TEST(RandomTerms, AWildPlotMovesARobustFitLessThanReml) {
  GroupedTrial wild(4, 3, 4);
  wild.plots[0].y += 1000;
  const auto shift = [&](const std::string& keys) {
    const auto mean = [&](const GroupedTrial& trial) {
      return fit_of(kSplitPlot + keys, trial.csv()).means[0].estimate;
    };
    return std::abs(mean(wild) - mean(GroupedTrial(4, 3, 4)));
  };
  EXPECT_THAT(shift(""), IsNear(1000.0 / 16, 1e-9));
  EXPECT_LT(shift("distribution: {name: lts, p: 2}\nestimators: [em-ml]\ntests: {draws: 0}"), 1000.0 / 160);
}

TEST(RandomTerms, ABoundThatSaysNothingIsALostPlot) {
  GroupedTrial censored = GroupedTrial(4, 3, 4).losing({18, 29, 30, 31, 32});
  censored.plots[2].y = 900;
  censored.plots[2].bound = "<";
  const FitResult fit = fit_of(kSplitPlot + "estimators: [em-ml]\ntests: {draws: 0}", censored.csv());
  EXPECT_EQ(fit.variance_method, "penalized-likelihood");
  EXPECT_THAT(fit.variance_components[0].variance, IsNear(64.3787872, 1e-3));
  EXPECT_THAT(fit.means[1].estimate, IsNear(141.76574, 1e-5));
}

TEST(RandomTerms, DrawsDoNotDependOnTheThreads) {
  const std::string spec = kSplitPlot + "distribution: {name: lts, p: 3}\nestimators: [mml]\ntests: {draws: 59}";
  const auto with = [&](std::size_t threads) {
    RunOptions options;
    options.threads = threads;
    return fit_of(spec, split_plot_with_holes().csv(), options);
  };
  const FitResult alone = with(1);
  const FitResult shared = with(3);
  EXPECT_EQ(alone.tests[2].p_monte_carlo, shared.tests[2].p_monte_carlo);
  EXPECT_EQ(alone.means[0].lower, shared.means[0].lower);
}

}  // namespace
}  // namespace lacuna::test
