#include "tests/support/running.hpp"
#include "tests/support/trials.hpp"

namespace lacuna::test {
namespace {

const std::string kRobust = "distribution: {name: lts, p: 2.5}\nestimators: [em-ml]\ntests: {draws: 0}\n";

TEST(HardCases, AGrossOutlierIsWeightedDownAndNamed) {
  Trial trial = make_trial("rbd", 1);
  const FitResult without = fit_of(trial.spec(kRobust), trial.losing({5}).csv());
  trial.plots[5].y = 1e12;
  const Analysis analysis = analysis_of(trial.spec(kRobust), trial.csv());
  ASSERT_TRUE(analysis.fits.at(0).converged);
  EXPECT_EQ(analysis.fits[0].down_weighted.at(0).line, 7);
  EXPECT_NEAR(analysis.fits[0].means.at(0).estimate, without.means.at(0).estimate, 0.5);
  EXPECT_THAT(analysis.warnings, mentions("outlier"));
}

TEST(HardCases, HeavyTiesAreRefusedWithTheReason) {
  Trial trial = make_trial("one-way", 2);
  for (std::size_t i = 2; i < trial.plots.size(); ++i) trial.plots[i].y = 5;
  EXPECT_THAT(error_of(trial.spec(kRobust), trial.csv()), Fails(3, "tied"));
}

TEST(HardCases, AFitThatStopsEarlySaysSoAndHasNoTest) {
  const Trial trial = make_trial("rbd", 3);
  const Analysis analysis = analysis_of(
      trial.spec("distribution: {name: lts, p: 2}\nestimators: [{name: em-ml, max-iterations: 1}]"), trial.csv());
  EXPECT_FALSE(analysis.fits.at(0).converged);
  EXPECT_THAT(analysis.fits[0].tests.back().p, IsNan());
  EXPECT_THAT(analysis.warnings, mentions("did not converge"));
}

TEST(HardCases, AWhollyCensoredLevelIsNullAndTheRestAreFitted) {
  Trial trial = make_trial("one-way", 4);
  for (Plot& plot : trial.plots) plot.bound = plot.levels[0] == 0 ? "<" : "";
  const Analysis analysis = analysis_of(trial.spec("estimators: [em-ml]"), trial.csv());
  EXPECT_THAT(analysis.fits.at(0).means.at(0).estimate, IsNan());
  EXPECT_NEAR(analysis.fits[0].means.at(1).estimate, trial.total(0, 1) / 8, 1e-8);
  EXPECT_THAT(analysis.warnings, mentions("\"L0\" is censored"));
}

TEST(HardCases, CensoringMoreThanArePresentIsRefused) {
  const Trial trial = make_trial("one-way", 5);
  EXPECT_THAT(error_of(trial.spec("censoring: {largest: 5, smallest: {L1: 3}}"), trial.csv()),
              Fails(2, "\"L1\" has 8 values"));
}

TEST(HardCases, MmlRefusesCensoringThatItCannotRankAndTheOthersGoOn) {
  const Trial trial = make_trial("rbd", 6);
  EXPECT_THAT(error_of(trial.spec("censoring: {largest: 1}\nestimators: [mml]"), trial.csv()), Fails(3, "em-ml"));
  const Analysis analysis =
      analysis_of(trial.spec("censoring: {largest: 1}\nestimators: [mml, ls, em-ml]\ntests: {draws: 0}"), trial.csv());
  EXPECT_TRUE(analysis.fits.at(0).error);
  EXPECT_EQ(analysis.leading_fit, 2);
  EXPECT_THAT(analysis.warnings, mentions("biased"));
}

TEST(HardCases, AShapeOnItsBoundIsFlagged) {
  std::string data = "t,y\n";
  for (int i = 0; i < 80; ++i) data += fmt::format("{},{}\n", i % 2, i);  // uniform, so shorter-tailed than any LTS
  const Analysis analysis = analysis_of(
      "response: y\ndesign: {name: one-way, treatment: t}\ndistribution: {name: lts, p: auto}\ntests: {draws: 0}",
      data);
  EXPECT_TRUE(analysis.fits.at(0).shape_interval.value().on_bound);
  EXPECT_THAT(analysis.notes, mentions("on the bound"));
}

TEST(HardCases, AMainEffectKeepsItsSizeBesideAStrongInteraction) {
  const StudyResult study = simulate(
      "design: {name: cell-means, levels: [2, 3], replicates: 5, interactions: all}\nerrors: {name: lts, p: 2.5}\n"
      "effects: [8, -4, -4, -8, 4, 4]\nestimators: [em-ml, mml]\ntests: {draws: 19}\nreplications: 600");
  for (const EstimatorFigures& figures : study.scenarios.at(0).estimators)
    EXPECT_NEAR(figures.rejection_monte_carlo.value, 0.05, 0.03);
}

TEST(Censoring, CountsBoundsAndAStatusColumnAgree) {
  const std::string spec =
      "response: y\ndesign: {name: one-way, treatment: t}\nestimators: [em-ml]\ntests: {draws: 0}\n";
  const double by_bounds = fit_of(spec, "t,y\nA,1\nA,3\nA,>3\nA,\nB,4\nB,5\nB,7\nB,>7\n").sigma;
  EXPECT_THAT(fit_of(spec + "censoring: {largest: 1}", "t,y\nA,1\nA,3\nA,99\nA,\nB,4\nB,5\nB,7\nB,8\n").sigma,
              IsNear(by_bounds, 1e-9));
  EXPECT_THAT(fit_of(spec + "censoring: {column: s, right: [0]}",
                     "t,s,y\nA,1,1\nA,1,3\nA,0,3\nA,,\nB,1,4\nB,1,5\nB,1,7\nB,0,7\n")
                  .sigma,
              IsNear(by_bounds, 1e-9));
}

TEST(Calibration, ShortIntervalsAreMendedByDefaultAndWarnedOfUnderT) {
  Trial trial{"rbd", {}};
  for (int i = 0; i < 40; ++i) trial.plots.push_back({{i / 2, i % 2}, std::exp(std::sin(i * i))});
  const std::string skewed = "distribution: {name: skew-normal, lambda: 8}\nestimators: [em-ml]\ntests: {draws: 399}\n";
  const Analysis by_t = analysis_of(trial.spec(skewed + "intervals: t"), trial.csv());
  const Analysis by_draws = analysis_of(trial.spec(skewed), trial.csv());
  EXPECT_THAT(by_t.warnings, AllOf(mentions("run short"), mentions("means were too high")));
  EXPECT_THAT(by_draws.warnings, Not(mentions("run short")));
  EXPECT_LT(by_draws.fits.at(0).means.at(0).corrected, by_draws.fits.at(0).means.at(0).estimate);
  EXPECT_GT(by_draws.fits.at(0).comparisons.at(0).upper, by_t.fits.at(0).comparisons.at(0).upper);
}

// The approximate test of mml rejected 99% of true nulls in a 41 × 41 layout at λ = 20.
TEST(Calibration, ASharplySkewedLawKeepsItsDrawsInALargeSample) {
  Trial trial{"one-way", {}};
  for (int i = 0; i < 520; ++i) trial.plots.push_back({{i % 4}, std::exp(std::sin(i * i))});
  const auto has_draws = [&](int lambda) {
    return fit_of(trial.spec(fmt::format("distribution: {{name: skew-normal, lambda: {}}}\nestimators: [mml]", lambda)),
                  trial.csv())
        .monte_carlo.has_value();
  };
  EXPECT_TRUE(has_draws(20));
  EXPECT_FALSE(has_draws(2));
}

}  // namespace
}  // namespace lacuna::test
