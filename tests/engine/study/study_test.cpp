#include "tests/engine/study/figures.hpp"

namespace lacuna::test {
namespace {

const std::string kOneWay = "design: {name: one-way, treatments: 4, replicates: 5}\nreplications: 4000\n";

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

TEST(Study, AnEntryOfScenariosIsTheSpecWithItsKeysReplaced) {
  const std::string shared = "design: {name: one-way, treatments: 2, replicates: 4}\nreplications: 20\n";
  const StudyResult study = simulate(shared +
                                     "missing: 1\nscenarios:\n- {label: wide, missing: , vary: {sigma: [2, 3]}}\n"
                                     "- {design: {name: lsd, size: 4}, vary: {confidence: [0.8, 0.9]}}");
  ASSERT_EQ(study.scenarios.size(), 4);
  EXPECT_EQ(study.scenarios[1].estimators[0].total_mse.value, figures(shared + "sigma: 3").total_mse.value);
  EXPECT_EQ(study.scenarios[3].estimators[0].total_mse.value,
            figures("design: {name: lsd, size: 4}\nreplications: 20\nmissing: 1").total_mse.value);
  std::string settings;
  for (const Setting& setting : study.scenarios[3].settings) settings += setting.name + "=" + setting.json + " ";
  EXPECT_EQ(settings, "label=\"entry 2\" sigma=null confidence=0.9 ");
  EXPECT_THAT(refusal(shared + "scenarios: [{label: odd, mising: 1}]"), AllOf(Fails(2, "missing"), HasSubstr("odd")));
}

TEST(Study, ThePageOpensWithItsFindingAndItsPanelsShareTheirAxes) {
  std::ostringstream out;
  write_html(out, simulate("design: {name: one-way, treatments: 2}\npower: {target: 0.8, by: design.replicates}\n"
                           "replications: 5\nvary: {effects: [[0, 0.5], [0, 3]]}"));
  const std::string page = out.str();
  EXPECT_LT(page.find("must be at least 64"), page.find("<svg"));
  const auto axes_from = [&](std::size_t start) {
    const std::size_t first = page.find("<path class=\"grid\"", start);
    return page.substr(first, page.find("<path class=\"guide\"", first) - first);
  };
  const std::size_t curves = page.find("Power curve");
  EXPECT_EQ(axes_from(curves), axes_from(page.find("</figure>", curves)));
}

TEST(Study, EfficiencyIsOnTheReplicationsThatBothFitted) {
  const Folder folder;
  RunOptions options;
  options.replications_file = folder.path / "rows.csv";
  const std::string spec =
      "design: {name: one-way, treatments: 3, replicates: 6}\nerrors: {name: lts, p: 2}\nreplications: 200\n"
      "estimators: [ls, {name: em-ml, max-iterations: 5}]";
  const EstimatorFigures hasty = simulate(spec, options).scenarios.at(0).estimators.at(1);
  ASSERT_GT(hasty.failures, 5);
  ASSERT_LT(hasty.failures, 195);
  const auto rows = rows_of(options.replications_file);
  std::array<double, 2> errors{};
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (rows[row | 1U].at("status") == "fitted") errors[row % 2] += std::stod(rows[row].at("location_mse"));
  }
  EXPECT_THAT(hasty.relative_efficiency.value, IsNear(errors[0] / errors[1], 1e-12));
}

TEST(Study, EachEstimatedShapeAndEachOwnFigureHasItsMean) {
  const EstimatorFigures two = figures(
      "design: {name: one-way, treatments: 2, replicates: 15}\ndistribution: {name: skew-t, lambda: auto, nu: auto}\n"
      "estimators: [em-ml]\nreplications: 1");
  ASSERT_EQ(two.shapes.size(), 2);
  EXPECT_EQ(two.shapes[0].mean.value, two.shape_mean.value);
  EXPECT_EQ(two.shapes[1].name, "nu");
  EXPECT_GT(two.shapes[1].mean.value, 2);

  // A tenth of the errors are far enough out that the biweight rejects nearly all of them.
  const auto both = simulate(
                        "design: {name: one-way, treatments: 2, replicates: 50}\nestimators: [ls, tukey]\n"
                        "errors: {name: normal, outliers: {fraction: 0.1, scale: 200}}\nreplications: 40",
                        with_plugins("third-party"))
                        .scenarios.at(0)
                        .estimators;
  EXPECT_THAT(both.at(0).extras, IsEmpty());
  EXPECT_EQ(both.at(1).extras.at(0).name, "rejected_share");
  expect_within_error(both[1].extras[0].mean, 0.098);
}

TEST(Study, ArgumentsReplaceTheKeysOfTheSpec) {
  RunOptions options;
  options.keys = "{replications: 30, missing: 1, missing_slope: 2}";
  const std::string typed = "design: {name: one-way, treatments: 4, replicates: 5}\nmissing: 1\nmissing-slope: 2\n";
  EXPECT_EQ(json_of(simulate(kOneWay, options)), json_of(simulate(typed + "replications: 30")));
}

TEST(Study, TimesStayOutOfTheDocument) {
  const std::string spec = "design: {name: lsd, size: 4}\nreplications: 20";
  RunOptions options;
  options.timing = true;
  const StudyResult timed = simulate(spec, options);
  EXPECT_GT(timed.scenarios.at(0).estimators.at(0).seconds.value, 0);
  EXPECT_EQ(tables(timed).at(2).rows(), 1);
  EXPECT_EQ(tables(simulate(spec)).at(2).rows(), 0);
  EXPECT_EQ(json_of(timed), json_of(simulate(spec)));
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
