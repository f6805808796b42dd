#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

const std::string kOneWay = "design: {name: one-way, treatments: 4, replicates: 5}\nreplications: 4000\n";

EstimatorFigures figures(const std::string& spec, std::size_t estimator = 0) {
  return simulate(spec).scenarios.at(0).estimators.at(estimator);
}
void expect_within_error(const Figure& figure, double expected) { EXPECT_NEAR(figure.value, expected, 4 * figure.se); }
std::string refusal(const std::string& spec) {
  return error_of([&] { simulate(spec); });
}

TEST(Study, LeastSquaresHasItsKnownMomentsAndTheirErrors) {
  const EstimatorFigures ls = figures(kOneWay);
  expect_within_error(ls.location_bias, 0);
  expect_within_error(ls.location_variance, 0.2);
  expect_within_error(ls.rejection, 0.05);
  expect_within_error(ls.coverage, 0.95);
  const double mean_sigma = std::sqrt(2.0 / 16) * std::tgamma(8.5) / std::tgamma(8);
  expect_within_error(ls.sigma_mean, mean_sigma);
  expect_within_error(ls.sigma_variance, 1 - mean_sigma * mean_sigma);
  expect_within_error(ls.total_mse, 0.2 + 2 * (1 - mean_sigma));
  EXPECT_THAT(ls.location_bias.se, IsNear(std::sqrt(1.0 / 20 / 4000), 0.05));
  EXPECT_THAT(ls.location_mse.se, IsNear(0.2 * std::sqrt(2.0 / 4 / 4000), 0.08));
}

// R: power.anova.test(4, 5, var(c(0, 0, 0, 1.5)), 1).
TEST(Study, PowerIsThatOfTheNoncentralF) {
  expect_within_error(figures(kOneWay + "effects: [0, 0, 0, 1.5]").rejection, 0.5635);
}

TEST(Study, ALostValueDeviatesFromTheMeanOfFourOthers) {
  const EstimatorFigures ls = figures(kOneWay + "missing: 1");
  expect_within_error(ls.missing_msd, 1.25);
  expect_within_error(ls.missing_mad, std::sqrt(1.25 * 2 / std::acos(-1)));
}

TEST(Study, FillingByLeastSquaresKeepsItsEstimatesAndInflatesItsTest) {
  const std::string spec = "design: {name: rbd, treatments: 4, blocks: 5}\nmissing: 2\nreplications: 2000\n";
  const EstimatorFigures unfilled = figures(spec);
  const EstimatorFigures filled = figures(spec + "fill: ls");
  EXPECT_THAT(filled.total_mse.value, IsNear(unfilled.total_mse.value, 1e-10));
  EXPECT_GT(filled.rejection.value, unfilled.rejection.value + 0.01);
}

TEST(Study, OutliersAreAScaleMixture) {
  expect_within_error(figures(kOneWay + "errors: {name: normal, outliers: {fraction: 0.1, scale: 4}}").location_mse,
                      (0.9 + 1.6) / 5);
}

TEST(Study, EstimatorsSeeTheSameSamples) {
  EXPECT_NEAR(figures(kOneWay + "estimators: [ls, em-ml]", 1).relative_efficiency.value, 1, 1e-9);
}

// Table 3 of Aydın and Şenoğlu, p = 2 and n = 10.
TEST(Study, RobustEstimatorsMatchThePaper) {
  const auto both = simulate(
                        "design: {name: one-way, treatments: 4, replicates: 10}\nerrors: {name: lts, p: "
                        "2}\nestimators: [em-ml, mml]\nreplications: 4000")
                        .scenarios.at(0)
                        .estimators;
  EXPECT_THAT(both.at(0).location_mse.value, IsNear(0.0530, 0.08));
  EXPECT_NEAR(both.at(0).sigma_mean.value, 1.0496, 0.015);
  EXPECT_THAT(both.at(1).location_mse.value, IsNear(0.0577, 0.08));
  EXPECT_NEAR(both.at(1).sigma_mean.value, 1.1764, 0.025);
}

// Two holes among 4 pairs of plots take a whole treatment with probability 4/28.
TEST(Study, DisconnectedLayoutsAndFailedFitsAreCountedAndShown) {
  const EstimatorFigures ls =
      figures("design: {name: one-way, treatments: 4, replicates: 2}\nmissing: 2\nreplications: 2800");
  EXPECT_NEAR(static_cast<double>(ls.disconnected), 400, 75);
  EXPECT_EQ(ls.failures, ls.disconnected);

  const StudyResult refused = simulate(
      "design: {name: rbd, treatments: 3, blocks: 30}\ncensoring: {largest: 10}\nestimators: [mml]\nreplications: 20");
  EXPECT_EQ(refused.scenarios.at(0).estimators.at(0).failures, 20);
  EXPECT_THAT(refused.scenarios[0].estimators[0].location_mse.value, IsNan());
  EXPECT_THAT(refused.warnings, mentions("em-ml"));
}

TEST(Study, TheGridVariesItsLastKeyFastest) {
  const StudyResult study = simulate(
      "design: one-way\nerrors: lts\nestimators: [mml]\nreplications: 2\nvary: {errors.p: [2, 3], design.treatments: "
      "2, "
      "design.replicates: [3, 4, 5], estimators.mml.order-statistics: [quantile]}");
  ASSERT_EQ(study.scenarios.size(), 6);
  EXPECT_EQ(study.scenarios[4].settings.at(0).json + study.scenarios[4].settings.at(2).json, "34");
}

TEST(Study, BadSpecsAreRefusedBeforeAnyWork) {
  const std::string endless = "design: {name: one-way, treatments: 4, replicates: 5}\nreplications: 1e9\n";
  EXPECT_THAT(refusal(endless + "vary: {design.replicats: [3]}"), Fails(2, "Did you mean \"replicates\""));
  EXPECT_THAT(refusal(endless + "effects: [0, 1]"), Fails(2, "4 treatments"));
  EXPECT_THAT(refusal(endless + "vary: {missing: [1, 16]}"), Fails(2, "degrees of freedom"));
  EXPECT_THAT(refusal(endless + "errors: {name: lts, p: auto}"), Fails(2, "auto"));
  const std::string many = "[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]";
  EXPECT_THAT(refusal(endless +
                      fmt::format("vary: {{seed: {0}, missing: {0}, tests.draws: {0}, design.replicates: {0}}}", many)),
              Fails(2, "10000 scenarios"));
}

}  // namespace
}  // namespace lacuna::test
