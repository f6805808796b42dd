#include "tests/support/running.hpp"
#include "tests/support/trials.hpp"

namespace lacuna::test {
namespace {

const std::string kOneWay = "response: y\ndesign: {name: one-way, treatment: t}\n";

TEST(BadData, EachFaultHasItsStatusAndCause) {
  EXPECT_THAT(error_of(kOneWay, "t,y\nA,1\nA,9.7S\nB,2\nB,3\n"), Fails(2, "data.csv:3: \"9.7S\""));
  EXPECT_THAT(error_of(kOneWay + "transform: log", "t,y\nA,1\nA,0\nB,2\nB,3\n"), Fails(2, "data.csv:3"));
  EXPECT_THAT(error_of(kOneWay, "t,y\nA,1\nA,\nB,2\nB,\n"), Fails(3, "degrees of freedom"));
  EXPECT_THAT(error_of(kOneWay, "t,y\nA,4\nA,4\nB,4\nB,4\n"), Fails(3, "constant"));
  EXPECT_THAT(error_of(kOneWay, "t,y\nA,0.1\nA,0.1\nB,0.3\nB,0.3\n"), Fails(3, "perfect fit"));
  EXPECT_THAT(error_of(kOneWay, "t,y\nA,1\n,2\nB,2\nB,3\n"), Fails(2, "data.csv:3"));
  EXPECT_THAT(error_of(kOneWay + "data: date.csv", ""), Fails(2, "Did you mean \"data.csv\""));
}

TEST(Responses, OneThatFailsDoesNotLoseTheOthers) {
  const Result result =
      run("response: [x, y]\ndesign: {name: one-way, treatment: t}", "t,x,y\nA,oops,1\nA,1,3\nB,2,5\nB,3,9\n");
  EXPECT_EQ(result.analyses.at(0).error.value().fault(), Fault::bad_input);
  EXPECT_NEAR(result.analyses.at(1).fits.at(0).ss_error, 10, 1e-12);
}

TEST(Responses, ALargeOffsetCostsNoDigits) {
  EXPECT_THAT(
      fit_of(kOneWay, "t,y\nA,1000000000001\nA,1000000000003\nB,1000000000005\nB,1000000000009\n").tests.at(0).f,
      IsNear(5, 1e-13));
}

// The slope within treatments is 3/2, and x has the mean 3.
TEST(Covariates, MeansAreTakenAtTheirMean) {
  const FitResult fit = fit_of(kOneWay + "covariates: [x]", "t,x,y\nA,1,1\nA,3,3\nB,3,5\nB,5,9\n");
  EXPECT_NEAR(fit.means.at(0).estimate, 3.5, 1e-12);
  EXPECT_NEAR(fit.means.at(1).estimate, 5.5, 1e-12);
}

TEST(LogTransform, GivesGeometricMeansAndRatios) {
  const FitResult fit = fit_of(kOneWay + "transform: log", "t,y\nA,2\nA,8\nB,1\nB,4\n");
  EXPECT_NEAR(fit.means.at(0).geometric.value().estimate, 4, 1e-12);
  EXPECT_NEAR(fit.comparisons.at(0).ratio.value().estimate, 2, 1e-12);
}

TEST(MonteCarlo, AgreesWithTheExactTestAndIgnoresTheThreads) {
  Trial trial = make_trial("rbd", 1).losing({2});
  for (Plot& plot : trial.plots) plot.y -= 0.7 * plot.levels[0];
  const Folder folder;
  const fs::path spec = folder.write("spec.yaml", trial.spec("tests: {draws: 3999, draws-from: distribution}\ndata: " +
                                                             folder.write("data.csv", trial.csv()).string()));
  RunOptions options;
  options.threads = 1;
  const Result alone = analyse_file(spec, options);
  options.threads = 3;
  EXPECT_EQ(json_of(analyse_file(spec, options)), json_of(alone));
  const TermTest& test = alone.analyses.at(0).fits.at(0).tests.back();
  EXPECT_NEAR(test.p_monte_carlo, test.p, 4 * std::sqrt(test.p * (1 - test.p) / 3999));
}

// R: ks.test of the residuals over their standard error.
TEST(GoodnessOfFit, StatisticMatchesR) {
  EXPECT_NEAR(fit_of(kOneWay, "t,y\nA,1\nA,3\nA,8\nB,5\nB,9\nB,10\nB,11\n").ks, 0.122443781078, 1e-9);
}

TEST(InMemory, ColumnsGiveTheResultOfAFile) {
  const Result result = analyse(kOneWay, {{"t", std::vector<std::string>{"A", "A", "A", "B", "B"}},
                                          {"y", std::vector{1.0, kNull, 3.0, 5.0, 9.0}}});
  EXPECT_EQ(result.analyses.at(0).fits.at(0).missing.at(0).row, 2);
  EXPECT_NEAR(result.analyses[0].fits[0].tests.at(0).f, 5, 1e-12);
}

}  // namespace
}  // namespace lacuna::test
