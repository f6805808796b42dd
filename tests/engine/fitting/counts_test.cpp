// Counts and proportions. Expected values are closed forms, invariances, and R's glm.
#include <cmath>

#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

const std::string kOneWay = "response: y\ndesign: {name: one-way, treatment: t}\ntests: {draws: 0}\n";
const std::string kInBlocks = "response: y\ndesign: {name: rbd, treatment: t, block: b}\ntests: {draws: 0}\n";
const std::string kSprays =
    "t,b,y,n\nC,1,12,20\nC,2,7,20\nC,3,15,20\nC,4,9,20\nA,1,0,20\nA,2,0,20\nA,3,0,20\nA,4,0,20\n"
    "B,1,4,20\nB,2,1,20\nB,3,6,20\nB,4,,20\n";

/// Twelve subjects in two arms at four times, with successes y and failures f out of n, and two values lost.
std::string visits_csv(double exposure_unit = 1) {
  std::string csv = "id,arm,time,x,y,f,n,area\n";
  for (int k = 0; k < 48; ++k) {
    const int n = 30 + k * 7 % 11;
    const int y = 3 + k / 4 * 5 % 7 * 2 + k % 4 + (k * k * 37 + k * 11) % 7;
    const bool is_lost = k == 9 || k == 31;
    csv += fmt::format("{},{},{},{},{},{},{},{}\n", k / 4 + 1, k / 4 % 2 == 0 ? "A" : "B", k % 4 + 1, k * 13 % 17,
                       is_lost ? "" : std::to_string(y), is_lost ? "" : std::to_string(n - y), n, n * exposure_unit);
  }
  return csv;
}

TEST(Counts, APoissonRateIsTheTotalCountOverTheTotalExposure) {
  const FitResult fit =
      fit_of(kOneWay + "distribution: poisson\nexposure: e", "t,y,e\nA,2,1\nA,10,2\nB,3,2\nB,1,2\nB,,5\n");
  const double pearson = 4.0 / 4 + 4.0 / 8 + 1.0 / 2 + 1.0 / 2;
  EXPECT_THAT(fit.dispersion, IsNear(pearson / 2, 1e-7));
  EXPECT_THAT(fit.means[0].back_transformed->estimate, IsNear(4.0, 1e-8));
  EXPECT_THAT(fit.means[0].se, IsNear(std::sqrt(fit.dispersion / 12), 1e-7));
  EXPECT_THAT(fit.comparisons[0].ratio->estimate, IsNear(4.0, 1e-8));
  EXPECT_THAT(fit.tests[0].f,
              IsNear(2 * (12 * std::log(4 / (16.0 / 7)) + 4 * std::log(1 / (16.0 / 7))) / fit.dispersion, 1e-7));
  EXPECT_THAT(fit.missing[0].back_transformed->estimate, IsNear(1.0, 1e-8));
  EXPECT_FALSE(fit.means[0].geometric);
}

TEST(Counts, TheNegativeBinomialsKMakesPearsonsStatisticItsDf) {
  // Each level has the mean 10, and the squares add to 400 on 4 df, so 10 + 100/k = 100.
  const FitResult fit = fit_of(kOneWay + "distribution: negative-binomial", "t,y\nA,0\nA,10\nA,20\nB,20\nB,0\nB,10\n");
  EXPECT_THAT(std::stod(fit.shape[0].json), IsNear(100.0 / 90, 1e-6));
  EXPECT_THAT(fit.dispersion, IsNear(1.0, 1e-6));
  const std::string even = "t,y\nA,9\nA,10\nA,11\nB,5\nB,6\nB,7\n";
  const FitResult limit = fit_of(kOneWay + "distribution: negative-binomial", even);
  EXPECT_EQ(limit.shape[0].json, "null");
  EXPECT_THAT(limit.tests[0].f, IsNear(fit_of(kOneWay + "distribution: poisson", even).tests[0].f, 1e-7));
}

TEST(Counts, YesAndNoAreBinomialWithADispersionOfOne) {
  const FitResult fit =
      fit_of(kOneWay + "distribution: binomial", "t,y\nA,yes\nA,YES\nA,TRUE\nA,no\nB,1\nB,0\nB,false\n");
  EXPECT_THAT(fit.dispersion, IsNear(1.0, 1e-12));
  EXPECT_FALSE(fit.is_dispersion_estimated);
  EXPECT_THAT(fit.comparisons[0].ratio->estimate, IsNear(6.0, 1e-7));
  EXPECT_THAT(fit.comparisons[0].se, IsNear(std::sqrt(1.0 / 3 + 1 + 1 + 1.0 / 2), 1e-7));  // Woolf's
}

TEST(Counts, ALevelOfZerosIsTestedAsByRsGlmWithTheOtherLevelsDispersion) {
  const FitResult fit = fit_of(kInBlocks + "distribution: poisson", kSprays);
  EXPECT_THAT(fit.dispersion, IsNear(0.4071573, 1e-6));
  EXPECT_EQ(fit.tests[1].df, 2);
  EXPECT_EQ(fit.tests[1].df_error, 2);
  EXPECT_THAT(fit.tests[1].f, IsNear(75.27599, 1e-6));
  EXPECT_TRUE(fit.comparisons[0].one_sided);
}

TEST(Counts, TheBoundOfZerosIsWhereTheirChanceFallsToFivePercent) {
  const FitResult fit = fit_of(kOneWay + "distribution: {name: poisson, dispersion: 1}", kSprays);
  // The rule of three, with F on 2 and 8 df in place of χ².
  EXPECT_TRUE(fit.means[1].is_bound);
  EXPECT_THAT(fit.means[1].back_transformed->upper, IsNear(4 * (std::pow(0.05, -0.25) - 1) / 4, 1e-5));
}

TEST(Counts, ZerosBesideOneOtherLevelInBlocksAreTestedWithAWarning) {
  const Analysis analysis = analysis_of(kInBlocks + "distribution: poisson", kSprays.substr(0, kSprays.find("B,1")));
  EXPECT_THAT(analysis.fits[0].tests[1].f, IsNear(2 * 43 * std::log(2), 1e-6));
  EXPECT_THAT(analysis.warnings, mentions("it was taken as 1"));
}

TEST(Counts, ALevelOfZerosIsTestedAmongRandomBlocks) {
  const FitResult fit = fit_of(kInBlocks + "distribution: poisson\nrandom: b", kSprays);
  EXPECT_EQ(fit.tests[0].df, 2);
  EXPECT_LT(fit.tests[0].p, 0.05);
  EXPECT_GT(fit.means[1].back_transformed->upper, 0);
}

TEST(Counts, ALevelOfZerosLeavesTheOtherFactorsTestAsItWas) {
  std::string with_zeros = visits_csv();
  for (int k = 0; k < 12; ++k) with_zeros += fmt::format("{},C,{},1,0,30,30,30\n", 20 + k / 4, k % 4 + 1);
  for (const char* keys : {"", "random: id"}) {
    const std::string spec = fmt::format(
        "response: y\ndesign: {{name: factorial, factors: [arm, time]}}\ndistribution: poisson\ntests: {{draws: "
        "0}}\n{}",
        keys);
    const FitResult fit = fit_of(spec, with_zeros);
    const FitResult without = fit_of(spec, visits_csv());
    EXPECT_EQ(fit.tests[0].df, 2);
    EXPECT_LT(fit.tests[0].p, 0.01) << keys;
    EXPECT_THAT(fit.tests[1].p, IsNear(without.tests[1].p, 1e-4)) << keys;
    EXPECT_THAT(fit.tests[2].p, IsNear(without.tests[2].p, 1e-4)) << keys;
  }
}

class CountModels : public testing::TestWithParam<const char*> {
 protected:
  std::string spec = std::string("design: {name: factorial, factors: [arm, time]}\ntests: {draws: 0}\n") + GetParam();
};

TEST_P(CountModels, FailuresMirrorSuccesses) {
  const Result both = run(spec + "\nresponse: [y, f]\ndistribution: binomial\ntotal: n", visits_csv());
  const FitResult& successes = both.analyses[0].fits[0];
  const FitResult& failures = both.analyses[1].fits[0];
  ASSERT_TRUE(successes.converged);
  EXPECT_THAT(failures.means[0].estimate, IsNear(-successes.means[0].estimate, 1e-5));
  EXPECT_THAT(failures.missing[0].estimate, IsNear(-successes.missing[0].estimate, 1e-5));
  EXPECT_THAT(failures.tests.back().p, IsNear(successes.tests.back().p, 1e-4));
}

TEST_P(CountModels, TheUnitOfExposureOnlyShiftsTheMeans) {
  spec += "\nresponse: y\ndistribution: negative-binomial\nexposure: area";
  const FitResult fit = fit_of(spec, visits_csv());
  const FitResult scaled = fit_of(spec, visits_csv(1e6));
  ASSERT_TRUE(fit.converged);
  EXPECT_THAT(scaled.means[0].estimate, IsNear(fit.means[0].estimate - std::log(1e6), 1e-6));
  EXPECT_THAT(scaled.comparisons[0].se, IsNear(fit.comparisons[0].se, 1e-4));
}

TEST_P(CountModels, EveryOutputIsWritten) {
  RunOptions options;
  options.diagnostics = options.model_values = true;
  const Result result = run(spec + "\nresponse: y\ndistribution: binomial\ntotal: n", visits_csv(), options);
  std::ostringstream text;
  std::ostringstream page;
  write_text(text, result);
  write_html(page, result);
  EXPECT_THAT(text.str(), AllOf(HasSubstr("odds ratio"), HasSubstr("percent"), HasSubstr("dispersion")));
  EXPECT_THAT(page.str(), AllOf(HasSubstr("deviance residual"), HasSubstr("pseudo-likelihood")));
}

INSTANTIATE_TEST_SUITE_P(Variances, CountModels,
                         testing::Values("covariates: [x]", "random: id", "covariates: [x]\nrandom: (x || id)",
                                         "variances: arm", "repeated: {subject: id, time: time, covariance: ar1}",
                                         "repeated: {subject: id, time: time}", "spatial: {row: id, column: time}"));

TEST(Counts, AThirdPartysGammaGivesThePlainMeans) {
  const FitResult fit =
      fit_of(kOneWay + "distribution: gamma", "t,y\nA,1.5\nA,2.5\nB,6\nB,2\n", with_plugins("third-party"));
  EXPECT_THAT(fit.means[1].back_transformed->estimate, IsNear(4.0, 1e-7));
  EXPECT_THAT(fit.dispersion, IsNear((2 * 0.0625 + 2 * 0.25) / 2, 1e-7));
  EXPECT_THAT(error_of(kOneWay + "distribution: gamma", kSprays, with_plugins("third-party")),
              Fails(2, ":6: 0 in column y"));
}

TEST(Counts, ValuesThatCannotBeCountsAreRefusedWithTheirLine) {
  const auto error_with = [](const std::string& row) {
    return error_of(kOneWay + "distribution: binomial\ntotal: n", "t,y,n\nA,1,5\n" + row + "\nB,2,5\nB,3,5\n");
  };
  EXPECT_THAT(error_with("A,-1,5"), Fails(2, ":3: -1 in column y is negative"));
  EXPECT_THAT(error_with("A,0.4,5"), Fails(2, ":3: 0.4 in column y is not a whole number"));
  EXPECT_THAT(error_with("A,6,5"), Fails(2, ":3: 6 in column y is more than its total, which is 5 in column n"));
  EXPECT_THAT(error_with("A,2,"), Fails(2, ":3: y has a value, but its total"));
  EXPECT_THAT(error_with("A,2,4.5"), Fails(2, ":3: the total in column n"));
  EXPECT_THAT(error_with("A,>2,5"), Fails(2, ":3: the value of y is only a bound"));
  EXPECT_EQ(analysis_of(kOneWay + "distribution: binomial\ntotal: n", "t,y,n\nA,1,5\nA,0,0\nB,2,5\nB,3,5\n").missing,
            1);
}

TEST(Counts, KeysThatMakeNoSenseAreRefused) {
  for (const char* keys :
       {"transform: log", "estimators: mml", "censoring: {below: 1}", "total: n", "imputation: stochastic"})
    EXPECT_THAT(error_of(kOneWay + "distribution: poisson\n" + keys, kSprays), Fails(2, "spec.yaml:5")) << keys;
  EXPECT_THAT(error_of(kOneWay + "distribution: [normal, poisson]", kSprays), Fails(2, "Name it alone"));
  EXPECT_THAT(error_of(kOneWay + "total: n", kSprays), Fails(2, "distribution: binomial"));
  EXPECT_THAT(error_of(kOneWay + "distribution: {name: poisson, dispersion: 0}", kSprays), Fails(2, "neither auto"));
}

TEST(Counts, ACovariateThatSeparatesTheZerosIsRefused) {
  EXPECT_THAT(error_of(kOneWay + "distribution: binomial\ncovariates: [x]",
                       "t,x,y\nA,1,0\nA,2,0\nA,5,1\nB,2,0\nB,6,1\nB,7,1\n"),
              Fails(3, "separate the zeros"));
}

TEST(Counts, UnderNormalErrorsTheyGetTheLinesToAdd) {
  EXPECT_THAT(analysis_of(kInBlocks, kSprays).warnings, mentions("distribution: binomial\ntotal: n"));
  EXPECT_THAT(analysis_of(kOneWay, "t,b,y,m" + kSprays.substr(7) + "B,5,2,20\n").warnings,
              mentions("distribution: poisson"));
  EXPECT_THAT(analysis_of(kOneWay, "t,y\nA,0\nA,1\nB,1\nB,1\n").warnings, mentions("distribution: binomial"));
  EXPECT_THAT(analysis_of(kOneWay, "t,y\nA,50\nA,51\nB,59\nB,57\n").warnings, IsEmpty());
}

TEST(Counts, InitFindsThemAndTheirTotals) {
  const Folder folder;
  EXPECT_THAT(starter_spec(folder.write("a.csv", kSprays)),
              AllOf(HasSubstr("response: y\n"), HasSubstr("\ndistribution: binomial\ntotal: n\n")));
  EXPECT_THAT(starter_spec(source_file("examples/data/aphids.csv")), HasSubstr("\ndistribution: poisson\n"));
}

TEST(Counts, AStudyRecoversTheTrueMeanAndDispersion) {
  for (const char* family : {"poisson, dispersion: 4}\nmean: 30", "binomial, dispersion: 4}\nmean: 0.4\ntotal: 60"}) {
    const StudyResult study =
        simulate(fmt::format("design: {{name: one-way, treatments: 2, replicates: 40}}\nreplications: 100\neffects: "
                             "[0, 0.5]\nerrors: {{name: {}",
                             family));
    const EstimatorFigures& figures = study.scenarios[0].estimators[0];
    EXPECT_NEAR(figures.location_bias.value, 0, 0.02) << family;
    EXPECT_NEAR(figures.sigma_mean.value, 2, 0.06) << family;
  }
}

TEST(Counts, EachFamilyPassesItsChecks) {
  for (const char* name : {"poisson", "negative-binomial", "binomial"})
    EXPECT_EQ(shell(std::string("lacuna plugins check ") + name).status, 0) << name;
}

}  // namespace
}  // namespace lacuna::test
