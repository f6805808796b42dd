// What a spec says is true shows in its figures. Powers are those of SciPy's noncentral F.
#include "tests/engine/study/figures.hpp"

namespace lacuna::test {
namespace {

const std::string kSplitPlot = "design: {name: split-plot, main-levels: 2, sub-levels: 2, blocks: 4}\n";
const std::string kGroups = "design: {name: one-way, treatments: 2, replicates: 10}\nreplications: 1000\n";
const std::string kVisits =
    "design: {name: split-plot, main-levels: 2, sub-levels: 3, blocks: 8, in-blocks: false}\nterm: sub\n";

TEST(Truth, EachStratumOfASplitPlotHasItsOwnPower) {
  const std::string spec = kSplitPlot + "components: {block:main: 4}\nreplications: 400\n";
  const EstimatorFigures main = figures(spec + "effects: [0, 6]");
  expect_within_error(main.rejection, 0.7550);
  expect_within_error(main.location_mse, (4 + 0.5) / 4);
  expect_within_error(main.components.at(0).mean, 4);
  expect_within_error(figures(spec + "term: sub\neffects: [0, 1.5]").rejection, 0.7067);
}

TEST(Truth, SigmaChangesOnlyTheUnits) {
  const std::string spec = kSplitPlot + "components: {main:block: 2}\nmissing: 1\nmissing-slope: 1\nreplications: 20\n";
  const EstimatorFigures one = figures(spec + "effects: [0, 3]");
  const EstimatorFigures ten = figures(spec + "effects: [0, 30]\nsigma: 10");
  EXPECT_EQ(ten.rejection.value, one.rejection.value);
  EXPECT_THAT(ten.location_mse.value, IsNear(100 * one.location_mse.value, 1e-6));
  EXPECT_THAT(ten.sigma_mse.value, IsNear(100 * one.sigma_mse.value, 1e-5));
  EXPECT_THAT(ten.missing_bias.value, IsNear(10 * one.missing_bias.value, 1e-5));
  EXPECT_THAT(ten.components.at(0).mse.value, IsNear(one.components.at(0).mse.value, 1e-5));
  EXPECT_EQ(ten.components[0].truth, 2);
}

TEST(Truth, AdditiveEffectsAreNoneToTheirInteraction) {
  const std::string spec = "design: {name: factorial, levels: [2, 2]}\nreplications: 1\nterm: a:b\n";
  EXPECT_FALSE(simulate(spec + "effects: [0, 1, 2, 3]").scenarios.at(0).has_effects);
  EXPECT_FALSE(simulate(spec + "effects: {a: [0, 2], b: {2: 1}}").scenarios.at(0).has_effects);
  EXPECT_TRUE(simulate(spec + "effects: [0, 1, 2, 4]").scenarios.at(0).has_effects);
}

TEST(Truth, ScalesMultiplyEachTreatmentsError) {
  expect_within_error(figures(kGroups + "scales: [3, 1]").location_mse, (9 + 1) / 20.0);
  // They move no expected response, so even skewed errors leave the difference at 0.
  EXPECT_GT(figures(kGroups + "scales: [3, 1]\nerrors: {name: skew-normal, lambda: 5}").coverage.value, 0.9);
}

TEST(Truth, ModellingTheVariancesMendsTheSizeThatIgnoringThemSpoils) {
  const StudyResult study = simulate(
      "design: {name: one-way, treatments: 2, replicates: [6, 24]}\nscales: [4, 1]\nreplications: 1000\n"
      "vary: {variances: [none, treatment]}");
  EXPECT_EQ(study.scenarios.at(0).estimators[0].size_standing, Standing::too_high);
  expect_within_error(study.scenarios.at(1).estimators[0].rejection, 0.05);
  std::ostringstream text;
  write_text(text, study);
  EXPECT_THAT(text.str(), testing::StartsWith("With no effect to find, ls rejects too often in 1 of 2 scenarios"));
}

TEST(Truth, TheDefaultAnalysisChecksItsVariancesAndDrawsOnlyWhereItShould) {
  const std::string spec =
      "design: {name: one-way, treatments: 2, replicates: 12}\ntests: {draws: auto}\nreplications: 10\n";
  const EstimatorFigures ls = figures(spec + "scales: [30, 1]");
  EXPECT_EQ(ls.variance_warning.value, 1);
  EXPECT_EQ(ls.unwarned_rejection.value, 0);
  EXPECT_THAT(ls.rejection_monte_carlo.value, IsNan());
  EXPECT_EQ(ls.rejection_reported.value, ls.rejection.value);
  EXPECT_THAT(figures(kGroups).variance_warning.value, IsNan());
}

// The mean of a normal value above a is φ(a)/(1 − Φ(a)): 0.5092 at −0.5, and 0.0552 at −2. With both limits the
// values that pass weigh them by 1 − Φ(a).
TEST(Truth, LeastSquaresAboveALimitHasTheTruncatedMean) {
  expect_within_error(figures(kGroups + "censoring: {below: -0.5}").location_bias, 0.5092);
  expect_within_error(figures(kGroups + "effects: [7, 7]\nsigma: 2\ncensoring: {above: 8}").location_bias, -1.0183);
  expect_within_error(figures(kGroups + "censoring: {below: [-0.5, -2]}").location_bias,
                      (0.3521 + 0.0540) / (0.6915 + 0.9772));
}

TEST(Truth, ALevelWithNothingDetectedStillCountsTowardsPower) {
  const StudyResult study = simulate(
      "design: {name: one-way, treatments: 3, replicates: 6}\neffects: [-9, 3, 3]\ncensoring: {below: 0}\n"
      "estimators: [em-ml]\nreplications: 20");
  const EstimatorFigures& em = study.scenarios.at(0).estimators.at(0);
  EXPECT_EQ(em.failures, 0);
  EXPECT_EQ(em.without_means, 20);
  EXPECT_EQ(em.rejection.value, 1);
  EXPECT_THAT(study.warnings, mentions("no mean"));
}

// A normal error that is picked with weight exp(se) from very many has the mean s.
TEST(Truth, LossesLeanTheWayOfTheirSlope) {
  const EstimatorFigures ls = figures(
      "design: {name: one-way, treatments: 2, replicates: 100}\nmissing: 2\nmissing-slope: -0.7\nreplications: 300");
  expect_within_error(ls.missing_bias, -0.7);
  EXPECT_EQ(ls.missing_standing, Standing::too_low);
}

// The mean of a subject's three errors has the variance (3 + 4ρ + 2ρ²)/9, and each main level has 8 subjects.
TEST(Truth, VisitsHaveTheirCorrelations) {
  const std::string spec =
      "design: {name: factorial, levels: [2, 3], blocks: 8}\nreplications: 600\nvisits: {subject: [a, block], time: "
      "b, ";
  const EstimatorFigures ls = figures(spec + "correlation: 0.5}");
  expect_within_error(ls.location_mse, 5.5 / 9 / 8);
  EXPECT_THAT(figures(spec + "correlation: [[1, 0.5, 0.25], [0.5, 1, 0.5], [0.25, 0.5, 1]]}").location_mse.value,
              IsNear(ls.location_mse.value, 1e-12));
}

TEST(Truth, DropoutOnTheLastValueBiasesOnlyTheModelThatIgnoresTheCorrelation) {
  const std::string visits =
      "visits: {subject: [a, block], time: b, correlation: 0.9, dropout: 0.3, dropout-slope: 2}\n";
  const EstimatorFigures naive =
      figures("design: {name: factorial, levels: [2, 2], blocks: 12}\nreplications: 100\n" + visits);
  EXPECT_GT(naive.missing_bias.value, 0.3);
  const EstimatorFigures mmrm = figures(kVisits +
                                        "repeated: {subject: plot, time: sub}\nreplications: 60\n"
                                        "visits: {correlation: 0.9, dropout: [0, 0.3], dropout-slope: 2}");
  expect_within_error(mmrm.missing_bias, 0);
}

TEST(Truth, RandomTreatmentsHaveComponentsAndNoTest) {
  const StudyResult study = simulate(
      "design: {name: one-way, treatments: 10, replicates: 3}\nrandom: treatment\ncomponents: {treatment: 3}\n"
      "replications: 100");
  expect_within_error(study.scenarios.at(0).estimators.at(0).components.at(0).mean, 3);
  EXPECT_THAT(study.scenarios[0].estimators[0].rejection.value, IsNan());
  EXPECT_THAT(study.warnings, IsEmpty());
}

// A balanced incomplete block design with λv/k = 8/3.
TEST(OwnLayout, GivesItsPowerFromAFileAndFromMemory) {
  const std::string spec =
      "design: {name: rbd, treatment: line, block: tray}\nterm: treatment\neffects: {line: {B: 3}}\n"
      "replications: 1000\n";
  const std::vector<std::string> lines{"A", "B", "C", "A", "B", "D", "A", "C", "D", "B", "C", "D"};
  std::vector<double> trays;
  std::string csv = "tray,line\n";
  for (const std::string& line : lines) {
    const std::size_t tray = trays.size() / 3;
    csv += fmt::format("{},{}\n", trays.emplace_back(static_cast<double>(tray)), line);
  }
  const Folder folder;
  folder.write("plan.csv", csv);
  RunOptions options;
  options.checkpoint = folder.path / "checkpoint.json";
  const fs::path file = folder.write("study.yaml", spec + "data: plan.csv");
  const Figure power = simulate_file(file, options).scenarios.at(0).estimators.at(0).rejection;
  expect_within_error(power, 0.6670);
  EXPECT_EQ(simulate(spec, {{"tray", trays}, {"line", lines}}, {}).scenarios.at(0).estimators.at(0).rejection.value,
            power.value);

  options.resume = true;
  folder.write("plan.csv", csv + "3,A\n");
  EXPECT_THAT(error_of([&] { simulate_file(file, options); }), Fails(2, "another spec, layout"));
  folder.write("plan.csv", csv + "3,\n");
  EXPECT_THAT(error_of([&] { simulate_file(file); }), Fails(2, "plan.csv:14: this row has no line"));
}

TEST(Truth, WhatCannotHoldIsRefusedWithItsCause) {
  const std::string repeated = kVisits + "repeated: {subject: plot, time: sub}\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {kSplitPlot + "term: block", "no fixed treatment term"},
      {kSplitPlot + "components: {block:mian: 1}", "Did you mean \"main\""},
      {kSplitPlot + "components: {block:main: 1, main:block: 2}", "twice"},
      {kSplitPlot + "scales: [1, 2, 3]", "the 2 levels of main"},
      {kSplitPlot + "effects: {sub: {3: 1}}", "has no level"},
      {kSplitPlot + "missing: 1\nfill: ls", "one error variance"},
      {kGroups + "missing-slope: 1", "missing: 2"},
      {kGroups + "censoring: {below: 0, largest: 1}", "not both"},
      {kGroups + "censoring: {below: [0, 2], above: 1}", "no value uncensored"},
      {repeated + "estimators: [mml]", "repeated is for ls"},
      {repeated + "errors: {name: lts, p: 2}", "distribution: normal"},
      {repeated + "visits: {dropout: [0.1, 0.1, 0.1]}", "2 times after the first"},
      {repeated + "visits: {correlation: [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]}", "positive definite"},
      {"design: {name: graeco-latin, size: 10}", "data: plan.csv"}};
  for (const auto& [spec, cause] : cases) EXPECT_THAT(refusal(spec), Fails(2, cause)) << spec;
}

}  // namespace
}  // namespace lacuna::test
