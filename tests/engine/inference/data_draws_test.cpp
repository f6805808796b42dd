// Draws from the data, and the test above a bound. Expected values are counts of permutations, and closed forms.
#include <cmath>

#include "tests/engine/model/modelled.hpp"

namespace lacuna::test {
namespace {

const std::string kRobust = "response: y\ndistribution: {name: skew-normal, lambda: 5}\nestimators: [em-ml]\n";
const std::string kOneWay = "design: {name: one-way, treatment: t}\n";

TEST(DataDraws, ThePermutationPIsTheShareOfArrangements) {
  // Of the 252 ways to split ten values in half, only this one and its mirror image part the small from the large.
  const std::string csv = "t,y\nA,1.1\nA,2.3\nA,0.4\nA,1.9\nA,3.2\nB,21\nB,25.5\nB,22.1\nB,20.3\nB,24\n";
  const FitResult fit = fit_of(kRobust + kOneWay + "tests: {draws: 9999}", csv);
  EXPECT_EQ(fit.monte_carlo->kind, "permutation");
  EXPECT_NEAR(fit.tests[0].p_monte_carlo, 2.0 / 252, 0.003);
  const FitResult released = fit_of(kRobust + kOneWay + "tests: {draws: 999, draws-from: distribution}", csv);
  EXPECT_EQ(released.monte_carlo->kind, "exact");
  EXPECT_EQ(released.tests[0].p_monte_carlo, 0.001);
}

TEST(DataDraws, ValuesStayInTheirBlocks) {
  std::string csv = "t,b,y\n";
  for (int b = 0; b < 8; ++b) csv += fmt::format("A,{0},{1}\nB,{0},{2}\n", b, 100 * b + 0.5, 100 * b + 3 + b % 3);
  for (const char* keys : {"", "random: b\n"}) {
    const FitResult fit = fit_of(
        fmt::format("response: y\n{}design: {{name: rbd, treatment: t, block: b}}\ntests: {{draws: 4999}}", keys), csv);
    EXPECT_NEAR(fit.tests.back().p_monte_carlo, 2.0 / 256, 0.004) << keys;
  }
}

TEST(DataDraws, EachLayoutTakesTheDrawsThatAreValidForIt) {
  const auto permuted = [](const std::string& keys, const std::string& csv) {
    return fit_of(kRobust + keys + "\ntests: {draws: 19}", csv).monte_carlo->permutes;
  };
  const std::string crossed = crossed_csv({{"b", 4}, {"t", 3}, {"s", 2}});
  EXPECT_EQ(permuted("design: {name: factorial, factors: [t, s]}", crossed), "residuals");
  EXPECT_EQ(permuted("design: {name: split-plot, block: b, main: t, sub: s}", crossed), "residuals");
  EXPECT_EQ(permuted(kOneWay + "variances: t", crossed), "");
  EXPECT_EQ(permuted(kOneWay + "censoring: {below: 35}", crossed), "values");
  EXPECT_EQ(permuted(kOneWay + "censoring: {largest: 1}", crossed), "");
  EXPECT_EQ(permuted(kOneWay, crossed + "b1,t1,s1,<30\nb1,t2,s1,<50\n"), "");
  EXPECT_EQ(permuted(kOneWay, crossed_csv({{"t", 2}, {"r", 4}})), "");  // 70 arrangements
}

TEST(DataDraws, TheyDoNotDependOnTheThreads) {
  const std::string spec = kRobust + "design: {name: factorial, factors: [t, s], block: b}";
  const std::string csv = crossed_csv({{"b", 4}, {"t", 3}, {"s", 2}});
  RunOptions options;
  options.threads = 3;
  EXPECT_EQ(json_of(run(spec, csv, options)), json_of(run(spec, csv)));
}

TEST(DataDraws, AChoiceAmongDistributionsIsMadeAgain) {
  const std::string keys = "response: y\nestimators: [em-ml]\ntests: {draws: 499}\n" + kOneWay;
  const std::string csv = crossed_csv({{"t", 3}, {"r", 7}});
  const Analysis listed =
      analysis_of(keys + "distribution: [{name: skew-normal, lambda: 8}, {name: skew-normal, lambda: -8}]", csv);
  const FitResult& chosen = listed.fits[listed.leading_fit];
  const FitResult alone = fit_of(keys + "distribution: {name: skew-normal, lambda: " + chosen.shape[0].json + "}", csv);
  EXPECT_EQ(chosen.tests[0].f, alone.tests[0].f);
  // Both use the same permutations, and the better of two fits gives the larger statistics on the whole.
  EXPECT_GT(chosen.tests[0].p_monte_carlo, alone.tests[0].p_monte_carlo);
}

TEST(UnboundedTest, IsTheClassicalFInABalancedLayout) {
  int on_bound = 0;
  for (int blocks = 3; blocks < 9; ++blocks) {
    for (const char* design :
         {"split-plot, block: b, main: t, sub: s, sub-sub: u", "strip-plot, block: b, horizontal: t, vertical: s"}) {
      const std::string csv = design[1] == 'p' ? crossed_csv({{"b", blocks}, {"t", 3}, {"s", 3}, {"u", 2}})
                                               : crossed_csv({{"b", blocks}, {"t", 3}, {"s", 4}});
      for (const TermTest& test : fit_of(fmt::format("response: y\ndesign: {{name: {}}}", design), csv).tests) {
        if (!test.unbounded || !test.stratum) continue;
        ++on_bound;
        EXPECT_THAT(test.unbounded->p, IsNear(test.stratum->p, 1e-4)) << design << blocks << test.term;
        EXPECT_EQ(test.leading_p(), test.unbounded->p);
      }
    }
  }
  EXPECT_GT(on_bound, 5);
}

TEST(DataDraws, LogNormalErrorsHaveMeanZeroAndVarianceOne) {
  const StudyResult study = simulate(
      "design: {name: one-way, treatments: 2, replicates: 50}\nerrors: {name: normal, log-normal: true}\nreplications: "
      "2000");
  const EstimatorFigures& figures = study.scenarios[0].estimators[0];
  EXPECT_NEAR(figures.mean_bias.value, 0, 0.01);
  EXPECT_NEAR(figures.mean_mse.value, 1.0 / 50, 0.002);
}

}  // namespace
}  // namespace lacuna::test
