// Numbers from R are those of oneway.test, t.test, nlme's gls, and mmrm with Kenward-Roger-Linear.
#include <cmath>

#include "tests/support/grouped_trial.hpp"
#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

/// 11 to 16 values for each level of a, whose spread grows with it.
std::string unequal_groups() {
  GroupedTrial trial = GroupedTrial(4, 3, 4).losing({1, 2, 3, 5, 13, 14, 15, 16});
  for (auto& plot : trial.plots) plot.y *= plot.a;
  return trial.csv();
}

const std::string kOneWayByA = "response: y\ndesign: {name: one-way, treatment: a}\n";

TEST(Variances, OneWayIsWelchsTestWithGamesAndHowellsComparisons) {
  const FitResult fit = fit_of(kOneWayByA + "variances: a", unequal_groups());
  EXPECT_EQ(fit.df_method, "welch");
  EXPECT_THAT(fit.tests[0].f, IsNear(66.4118463, 1e-7));
  EXPECT_THAT(fit.tests[0].df_error, IsNear(24.55540651, 1e-7));
  EXPECT_THAT(fit.comparisons[0].se, IsNear(21.86655778, 1e-7));
  EXPECT_THAT(fit.comparisons[0].df, IsNear(21.99977246, 1e-7));
}

TEST(Variances, InBlocksTheyAreThoseOfGls) {
  const FitResult fit =
      fit_of("response: y\ndesign: {name: rbd, treatment: a, block: b}\nvariances: a", unequal_groups());
  EXPECT_THAT(fit.restricted_log_likelihood, IsNear(-189.2597304, 1e-8));
  EXPECT_THAT(fit.error_variances[0].variance, IsNear(406.138385, 1e-4));
  EXPECT_THAT(fit.error_variances[2].variance, IsNear(6196.197189, 1e-4));
}

TEST(Variances, ARobustFitFollowsEachGroupsOwnUnits) {
  const std::string spec =
      kOneWayByA + "variances: a\ndistribution: {name: lts, p: 3}\nestimators: [em-ml]\ntests: {draws: 0}";
  GroupedTrial trial(4, 3, 4);
  const FitResult before = fit_of(spec, trial.csv());
  for (auto& plot : trial.plots) plot.y *= plot.a == 2 ? 50 : 1;
  const FitResult after = fit_of(spec, trial.csv());
  EXPECT_THAT(after.means[1].se, IsNear(50 * before.means[1].se, 2e-3));
  EXPECT_THAT(after.means[0].se, IsNear(before.means[0].se, 2e-3));
}

TEST(Variances, OneVarianceIsCheckedAndTheWarningGivesTheLine) {
  GroupedTrial trial(4, 3, 4);
  EXPECT_THAT(analysis_of(kOneWayByA, trial.csv()).warnings, Not(mentions("variances: a")));
  for (auto& plot : trial.plots) plot.y *= plot.a == 2 ? 5 : 1;
  EXPECT_THAT(analysis_of(kOneWayByA, trial.csv()).warnings, mentions("variances: a"));
}

FitResult visits(const std::string& covariance, const GroupedTrial& trial) {
  return fit_of(
      "response: y\ndesign: {name: factorial, factors: [a, s]}\ncomparisons: {within: s}\n"
      "repeated: {subject: u, time: s, covariance: " +
          covariance + "}",
      trial.csv());
}

GroupedTrial with_lost_visits() { return GroupedTrial(8, 2, 3).losing({3, 8, 9, 21, 30}); }

TEST(Repeated, UnstructuredMatchesMmrm) {
  const FitResult fit = visits("unstructured", with_lost_visits());
  EXPECT_THAT(fit.restricted_log_likelihood, IsNear(-186.562003, 1e-8));
  EXPECT_THAT(fit.error_variances[2].variance, IsNear(706.0916964, 1e-4));
  EXPECT_THAT(fit.tests[2].df_error, IsNear(11.2303319071, 1e-4));
  EXPECT_THAT(fit.tests[2].p, IsNear(0.3409141183, 1e-4));
  EXPECT_THAT(fit.simple_comparisons[2].se, IsNear(15.49872529, 1e-4));
  EXPECT_THAT(fit.missing[0].estimate, IsNear(133.7211924, 1e-5));
  EXPECT_THAT(fit.missing[2].estimate, IsNear(138.3730203, 1e-5));
}

TEST(Repeated, AutoregressiveMatchesMmrm) {
  const FitResult fit = visits("ar1", with_lost_visits());
  EXPECT_THAT(fit.restricted_log_likelihood, IsNear(-188.6958334, 1e-8));
  EXPECT_THAT(fit.correlations[0].estimate, IsNear(821.8905258 / 1455.6878307, 1e-3));
  EXPECT_THAT(fit.tests[2].df_error, IsNear(23.4628055773, 1e-3));
  EXPECT_THAT(fit.simple_comparisons[2].se, IsNear(21.64094472, 1e-3));
  EXPECT_THAT(fit.missing[2].estimate, IsNear(144.2496859, 1e-4));
}

TEST(Repeated, TwoCompleteVisitsGiveTheTTestOfTheChanges) {
  const GroupedTrial trial(8, 2, 2);
  GroupedTrial changes(8, 2, 1);
  for (std::size_t k = 0; k < changes.plots.size(); ++k)
    changes.plots[k].y = trial.plots[2 * k + 1].y - trial.plots[2 * k].y;
  const TermTest test = visits("unstructured", trial).tests[2];
  EXPECT_THAT(test.p, IsNear(fit_of(kOneWayByA, changes.csv()).tests[0].p, 1e-5));
  EXPECT_THAT(test.df_error, IsNear(14.0, 1e-4));
}

TEST(Repeated, OtherLawsArePointedToRandomSubjects) {
  EXPECT_THAT(error_of(kOneWayByA + "repeated: {subject: u, time: s}\ndistribution: {name: lts, p: 3}",
                       with_lost_visits().csv()),
              Fails(2, "random: subject"));
}

}  // namespace
}  // namespace lacuna::test
