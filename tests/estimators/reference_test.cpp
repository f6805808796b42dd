// Robust fits against the papers and R.
#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

const std::string kBarley = "response: yield_1931\ndesign: {name: rbd, treatment: variety, block: location}\n";
std::string barley() { return read_file(source_file("examples/data/barley.csv")); }

// Table 5 of Aydın and Şenoğlu, whose iteration stops earlier.
TEST(PeakDischarge, LostValueMatchesThePaper) {
  const std::vector<FitResult> fits = analyse_file(source_file("examples/peak-discharge.yaml")).analyses.at(0).fits;
  EXPECT_NEAR(fits.at(0).missing.at(0).estimate, 2.505, 0.004);
  EXPECT_NEAR(fits.at(1).missing.at(0).estimate, 2.511, 0.004);
  EXPECT_NEAR(fits.at(2).missing.at(0).estimate, 2.564, 1e-12);
}

// survreg(dist = "t", parms = 6), whose scale is σ√(4/6).
TEST(EmMl, PlainFitOfCensoredLongTailsMatchesSurvreg) {
  std::string data = barley();
  data.replace(data.find("81,"), 3, "<85,");
  const FitResult fit =
      fit_of(kBarley + "distribution: {name: lts, p: 3.5}\nestimators: [{name: em-ml, scale: plain}]", data);
  EXPECT_THAT(fit.sigma, IsNear(9.8778567752, 1e-7));
  EXPECT_THAT(fit.log_likelihood, IsNear(-101.069264073, 1e-9));
  EXPECT_THAT(fit.aic, IsNear(224.138528147, 1e-9));
  EXPECT_THAT(fit.missing.at(0).estimate, IsNear(144.855908662, 1e-7));
  EXPECT_THAT(fit.missing[0].se, IsNear(7.16041810019, 1e-6));
}

// sn::selm on the same values.
TEST(EmMl, EstimatedSkewnessMatchesSelm) {
  std::string data = "t,y\n";
  for (int i = 0; i < 300; ++i)
    data += fmt::format("{},{:.4f}\n", i % 3, i % 3 - std::log(-std::log((i * 37 % 61 + 0.5) / 61)) + std::sin(i * i));
  const FitResult fit = fit_of(
      "response: y\ndesign: {name: one-way, treatment: t}\ndistribution: {name: skew-normal, lambda: auto}\n"
      "estimators: [{name: em-ml, scale: plain}]\ntests: {draws: 0}",
      data);
  const ShapeEstimate shape = fit.shape_interval.value();
  EXPECT_THAT(shape.estimate, IsNear(2.6161, 1e-3));
  EXPECT_THAT(fit.log_likelihood, IsNear(-517.4078956, 1e-7));
  EXPECT_THAT(fit.aic, IsNear(10 - 2 * fit.log_likelihood, 1e-9));

  // At the end of the profile interval, the log likelihood has dropped by half of χ²'s 95% point.
  const std::string at_end = fmt::format(
      "response: y\ndesign: {{name: one-way, treatment: t}}\ndistribution: {{name: skew-normal, lambda: {}}}\n"
      "estimators: [{{name: em-ml, scale: plain}}]\ntests: {{draws: 0}}",
      shape.lower);
  EXPECT_NEAR(fit.log_likelihood - fit_of(at_end, data).log_likelihood, 3.841459 / 2, 1e-4);
}

TEST(Mml, IsNearMaximumLikelihoodOnTheCensoredCements) {
  const std::vector<FitResult> fits = analyse_file(source_file("examples/cement.yaml")).analyses.at(0).fits;
  EXPECT_THAT(fits.at(1).sigma, IsNear(fits.at(0).sigma, 0.02));
  for (std::size_t t = 0; t < 3; ++t) EXPECT_NEAR(fits[1].means.at(t).estimate, fits[0].means.at(t).estimate, 0.2);
}

// These three are built against the frozen headers. survreg(dist = "logistic"):
TEST(ExamplePlugins, LogisticMatchesSurvreg) {
  const FitResult fit =
      fit_of(kBarley + "distribution: logistic\nestimators: [{name: em-ml, scale: plain}]\ntests: {draws: 0}", barley(),
             with_plugins("v1"));
  EXPECT_THAT(fit.sigma, IsNear(5.34847681623, 1e-8));
  EXPECT_THAT(fit.log_likelihood, IsNear(-103.48880250936, 1e-10));
  EXPECT_THAT(fit.missing.at(0).estimate, IsNear(145.331316201, 1e-8));
  EXPECT_THAT(fit.missing.at(1).se, IsNear(7.62099127802, 1e-7));
}

// MASS::rlm(acc = 1e-13)
TEST(ExamplePlugins, HuberMatchesRlmAndGetsSimulatedInference) {
  const FitResult fit = fit_of(kBarley + "estimators: [huber]\ntests: {draws: 99}", barley(), with_plugins("v1"));
  EXPECT_THAT(fit.sigma, IsNear(5.80983017882, 1e-6));
  EXPECT_THAT(fit.missing.at(0).estimate, IsNear(144.004720581, 1e-7));
  EXPECT_EQ(fit.intervals, "monte-carlo");
  EXPECT_LT(fit.tests.back().p_monte_carlo, 0.1);
  EXPECT_LT(fit.means.at(0).lower, fit.means[0].estimate);
}

TEST(ExamplePlugins, SimulatedTestAndIntervalOfHuberHoldTheirLevel) {
  const EstimatorFigures huber =
      simulate(
          "design: {name: one-way, treatments: 3, replicates: 7}\nerrors: logistic\nestimators: [huber]\n"
          "tests: {draws: 19}\nreplications: 600",
          with_plugins("v1"))
          .scenarios.at(0)
          .estimators.at(0);
  EXPECT_NEAR(huber.rejection_monte_carlo.value, 0.05, 0.03);
  EXPECT_NEAR(huber.coverage.value, 0.95, 0.03);
}

// With k = 4 rows and λ = 2, a treatment's mean has the variance σ²(k(t − 1)/(λt²) + 1/(kt)).
TEST(ExamplePlugins, YoudenSquareHasThePrecisionOfItsTheory) {
  const Figure mse = simulate("design: {name: youden, treatments: 7, rows: 4}\nreplications: 2000", with_plugins("v1"))
                         .scenarios.at(0)
                         .estimators.at(0)
                         .location_mse;
  EXPECT_NEAR(mse.value, 24.0 / 98 + 1.0 / 28, 4 * mse.se);
}

}  // namespace
}  // namespace lacuna::test
