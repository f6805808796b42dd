// Numbers from R are those of lm, lmerTest with Kenward and Roger's df, and emmeans, on the table below.
#include <cmath>

#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

/// Seven values of y are lost, and one of x.
std::string slopes_table(int offset = 0, bool loses_x = true) {
  std::string csv = "a,b,c,blk,sex,x,z,y\n";
  for (int i = 0; i < 72; ++i) {
    const int x = 10 + i * 37 % 23;
    const int z = i * 11 % 7;
    const int y = i * i * 31 % 17 + (i % 3 + 1) * x + i / 3 % 2 * z + 3 * (i / 12 * 5 % 7) - (x - 20) * (x - 20) / 8;
    csv += fmt::format("a{},b{},c{},k{},{},{},{},{}\n", i % 3, i / 3 % 2, i / 6 % 2, i / 12, i * i % 7 < 2 ? "F" : "M",
                       i == 20 && loses_x ? "" : std::to_string(x + offset), z, i % 11 == 3 ? "" : std::to_string(y));
  }
  return csv;
}

const std::string kOneWayOfA = "response: y\ndesign: {name: one-way, treatment: a}\n";
const std::string kSlopesInCells =
    "response: y\ndesign: {name: factorial, factors: [a, b], block: blk}\nadjust-for: sex\n"
    "covariates: [x, x:a, x:b, x:a:b]\n";

template <class Item>
Item first_of_term(const std::vector<Item>& items, const std::string& term) {
  return items.at(static_cast<std::size_t>(std::ranges::find(items, term, &Item::term) - items.begin()));
}

RunOptions with_charts() {
  RunOptions options;
  options.diagnostics = true;
  return options;
}

std::string report_of(const Result& result) {
  std::ostringstream out;
  write_html(out, result);
  return out.str();
}

TEST(NumbersInTerms, TypeTwoTestsContainOnlyTermsWithTheSameNumbers) {
  const FitResult fit = fit_of(kSlopesInCells, slopes_table());
  EXPECT_THAT(first_of_term(fit.tests, "x").f, IsNear(176.4992122, 1e-8));
  EXPECT_THAT(first_of_term(fit.tests, "a").f, IsNear(144.4925054, 1e-8));
  EXPECT_THAT(first_of_term(fit.tests, "x:a").f, IsNear(10.6798553, 1e-8));
}

TEST(NumbersInTerms, TypeThreeTestsStayAtTheMeanWhileMeansAndSlopesFollowAtAndWeights) {
  const FitResult fit =
      fit_of(kSlopesInCells + "tests: {type: 3}\ncomparisons: {at: {x: 15}, weights: proportional}", slopes_table());
  EXPECT_THAT(first_of_term(fit.tests, "x").f, IsNear(162.21568, 1e-7));
  EXPECT_THAT(first_of_term(fit.tests, "a").f, IsNear(143.80082, 1e-7));
  EXPECT_THAT(first_of_term(fit.tests, "x:a").f, IsNear(11.02472, 1e-6));
  EXPECT_THAT(fit.means[1].estimate, IsNear(45.45425796, 1e-8));
  EXPECT_THAT(fit.means[1].se, IsNear(2.456414238, 1e-8));
  EXPECT_THAT(first_of_term(fit.slopes, "x").estimate, IsNear(1.891888468, 1e-8));
  EXPECT_THAT(first_of_term(fit.slopes, "x:a").estimate, IsNear(1.149746597, 1e-8));
  EXPECT_THAT(first_of_term(fit.slopes, "x:a").se, IsNear(0.2729467345, 1e-8));
}

TEST(NumbersInTerms, CurvesByLevelWithRandomBlocksMatchLmerTest) {
  const FitResult fit =
      fit_of(kOneWayOfA + "random: blk\ncovariates: [x, x^2, x:a, x^2:a]\ntests: {type: 3}", slopes_table());
  EXPECT_THAT(first_of_term(fit.tests, "a").f, IsNear(134.43992, 1e-5));
  EXPECT_THAT(first_of_term(fit.tests, "x^2").f, IsNear(58.44761, 1e-5));
  EXPECT_THAT(first_of_term(fit.tests, "x^2:a").df_error, IsNear(50.645821, 1e-5));
  EXPECT_THAT(fit.means[0].estimate, IsNear(41.17570202, 1e-6));
  EXPECT_DOUBLE_EQ(fit.held[0].value, 20.875);
}

TEST(NumbersInTerms, ProportionalWeightsKeepANestedFactorWithinItsLevel) {
  const FitResult fit = fit_of(
      "response: y\ndesign: {name: general, treatments: a / b}\nadjust-for: sex\ncovariates: x\n"
      "comparisons: {weights: proportional}",
      slopes_table());
  // From predict.lm, weighted by the shares of b within a0 times those of sex in all the rows.
  EXPECT_THAT(fit.means[0].estimate, IsNear(36.31671, 1e-6));
}

TEST(NumbersInTerms, ARobustFitWithDrawsDoesNotDependOnTheNumbersOrigin) {
  const std::string spec = kOneWayOfA +
                           "covariates: [x, x:a]\ndistribution: {name: lts, p: 3}\nestimators: [mml]\n"
                           "tests: {draws: 199}\nintervals: monte-carlo";
  const FitResult fit = fit_of(spec, slopes_table());
  const FitResult moved = fit_of(spec, slopes_table(1000));
  EXPECT_THAT(moved.tests[1].f, IsNear(fit.tests[1].f, 1e-7));
  EXPECT_EQ(moved.tests[2].p_monte_carlo, fit.tests[2].p_monte_carlo);
  EXPECT_THAT(moved.means[0].estimate, IsNear(fit.means[0].estimate, 1e-7));
  EXPECT_THAT(moved.slopes[1].upper, IsNear(fit.slopes[1].upper, 1e-7));
}

TEST(NumbersInTerms, ADesignWithNoTreatmentsIsARegression) {
  const Result result = run("response: y\ndesign: general\ncovariates: [x, x^2]", slopes_table(), with_charts());
  const FitResult& fit = result.analyses[0].fits[0];
  EXPECT_THAT(fit.slopes[0].estimate, IsNear(5.45694741561, 1e-9));
  EXPECT_THAT(fit.slopes[1].se, IsNear(0.05976773559, 1e-9));
  EXPECT_THAT(fit.overall_mean.value_or(Interval()).estimate,
              IsNear(-20.0599254109 + 20.875 * (5.45694741561 - 20.875 * 0.08000412201), 1e-8));
  EXPECT_THAT(report_of(result), HasSubstr("64 observed"));
  EXPECT_THAT(report_of(run("response: y\ndesign: general", "y\n1\n2\n6\n", with_charts())),
              HasSubstr("The adjusted mean of y is 3.0"));
}

TEST(NumbersInTerms, AnEntryThatNamesAColumnIsThatColumn) {
  std::string csv = slopes_table();
  csv.replace(csv.find(",z,"), 3, ",x:a,");
  EXPECT_EQ(fit_of(kOneWayOfA + "covariates: [x, x:a]", csv).sigma,
            fit_of(kOneWayOfA + "covariates: [x, z]", slopes_table()).sigma);
}

TEST(NumbersInTerms, AbsentVisitsKeepTheirSubjectsNumberAndTheirTimes) {
  std::string whole = "id,arm,week,base,y\n";
  std::string gapped = whole;
  for (int i = 0; i < 48; ++i) {
    const std::string start = fmt::format("{},{},{},{},", i / 4, i / 4 % 2, i % 4, i / 4 * 7 % 11);
    const std::string line = start + std::to_string(i * i * 31 % 17 + i / 4 * 5 % 9) + "\n";
    whole += i == 47 ? start + "\n" : line;
    gapped += i == 47 ? "" : line;
  }
  const std::string spec =
      "response: y\ndesign: {name: one-way, treatment: arm}\ncovariates: [base, week, week:arm, base:arm]\n"
      "repeated: {subject: id, time: week, covariance: ar1}";
  EXPECT_THAT(fit_of(spec, gapped).missing.at(0).estimate, IsNear(fit_of(spec, whole).missing.at(0).estimate, 1e-9));
}

TEST(NumbersInTerms, TheReportSaysWhatIsAveragedAndHeld) {
  const std::string spec =
      "response: y\ndesign: {name: cell-means, factors: [a, b]}\nadjust-for: sex\ncovariates: [x, x:a]\n"
      "comparisons: {at: {x: 50}}";
  const Result result = run(spec, slopes_table(), with_charts());
  EXPECT_THAT(report_of(result), AllOf(HasSubstr("averaged equally over b and sex, with x at 50."),
                                       HasSubstr("averaged equally over sex, with x at 50.")));
  EXPECT_THAT(result.analyses[0].warnings, mentions("outside its values in the data (10 to 32)"));
}

TEST(NumbersInTerms, RefusalsGiveTheCure) {
  for (const auto& [keys, cure] : std::vector<std::pair<std::string, std::string>>{
           {"covariates: [x:a]", "covariates: [x, x:a]"},
           {"covariates: [x, x:b]", "adjust-for: [b]"},
           {"covariates: [x, x:b]\nvariances: b", "Add adjust-for: [b]"},
           {"covariates: [x, x*a]", "[x, x:a]"},
           {"covariates: [x, x^0.5]", "add a column"},
           {"covariates: [x, x:a, a:x]", "Keep one"},
           {"covariates: [sex]", "adjust-for: [sex]"},
           {"adjust-for: a", "Remove it from adjust-for"},
           {"covariates: x\ncomparisons: {at: {z: 1}}", "The numbers are x"},
           {"comparisons: {control: a0, equivalence: [-.inf, .inf]}", "give one margin"}}) {
    EXPECT_THAT(error_of(kOneWayOfA + keys, slopes_table()), Fails(2, cure)) << keys;
  }
  EXPECT_THAT(error_of(kOneWayOfA + "covariates: [x, x^2, x^3]", slopes_table(2000)), Fails(3, "Subtract a number"));
}

TEST(NumbersInTerms, OnlyAFactorThatLooksMeasuredIsPointedToCovariates) {
  const auto warnings = [](const std::string& name, const auto& value_of) {
    std::string csv = "a," + name + ",y\n";
    for (int i = 0; i < 60; ++i) csv += fmt::format("{},{},{}\n", i / 7 % 2, value_of(i), i * i * 31 % 17);
    return analysis_of(kOneWayOfA + "adjust-for: " + name, csv).warnings;
  };
  const auto uneven = [](int i) { return 20 + i * i % 53 + i % 3; };
  EXPECT_THAT(warnings("age", uneven), mentions("covariates: [age]"));
  EXPECT_THAT(warnings("q", [&](int i) { return uneven(i) / 8.0; }), mentions("covariates: [q]"));
  EXPECT_THAT(warnings("dose", [](int i) { return i % 12 * 2.5; }), Not(mentions("covariates")));
  for (const char* name : {"subject", "plot", "row", "block", "year", "centre"})
    EXPECT_THAT(warnings(name, uneven), Not(mentions("covariates"))) << name;
}

TEST(NumbersInTerms, AQuadraticTrendHasItsEquationAndFiellersInterval) {
  // From the emmeans and their covariance, with the limits found by uniroot.
  const TrendCurve curve = analyse_file(source_file("examples/dose-trend.yaml")).analyses[0].fits[0].trend_curves[0];
  EXPECT_THAT(curve.coefficients, ElementsAre(IsNear(3.7359407216495, 1e-7), IsNear(0.0321631496993, 1e-7),
                                              IsNear(-0.0001038733623, 1e-7)));
  const TrendCurve::Optimum optimum = curve.optimum.value_or(TrendCurve::Optimum());
  EXPECT_THAT(optimum.estimate, IsNear(154.8190459, 1e-7));
  EXPECT_THAT(optimum.lower, IsNear(138.6905957, 1e-7));
  EXPECT_THAT(optimum.upper, IsNear(184.5336223, 1e-7));
}

TEST(NumbersInTerms, AnOptimumPastTheDosesIsFlagged) {
  std::string csv = "dose,y\n";
  for (int dose = 10; dose <= 14; ++dose) {
    for (const double error : {-0.1, 0.1}) csv += fmt::format("{},{}\n", dose, (dose - 20) * (dose - 20) + error);
  }
  const Analysis analysis =
      analysis_of("response: y\ndesign: {name: one-way, treatment: dose}\ncomparisons: {trend: dose}", csv);
  EXPECT_THAT(analysis.fits[0].trend_curves[0].coefficients,
              ElementsAre(IsNear(400, 1e-9), IsNear(-40, 1e-9), IsNear(1, 1e-9)));
  EXPECT_THAT(analysis.warnings, mentions("turns at 20, outside the doses tried"));
}

TEST(NumbersInTerms, NonInferiorityIsOneOneSidedTest) {
  const Result result = run(kOneWayOfA + "comparisons: {control: a1, equivalence: [-25, .inf]}", slopes_table());
  const std::vector<Comparison>& pairs = result.analyses[0].fits[0].comparisons;
  EXPECT_THAT(pairs[0].equivalence.value_or(Equivalence()).p, IsNear(0.2228569184, 1e-7));
  EXPECT_THAT(report_of(result),
              AllOf(HasSubstr("a0 was not shown to be non-inferior"), HasSubstr("a2 is non-inferior")));
  EXPECT_THAT(result.analyses[0].warnings, Not(mentions("90%")));
}

TEST(NumbersInTerms, WithinSeveralFactorsComparesInEachCombination) {
  const FitResult fit = fit_of(
      "response: y\ndesign: {name: factorial, factors: [a, b, c]}\ncomparisons: {within: [c, b]}", slopes_table());
  EXPECT_EQ(fit.within, "c:b");
  ASSERT_EQ(fit.simple_comparisons.size(), 12);
  EXPECT_EQ(fit.simple_comparisons[6].level, "c1:b0");
  EXPECT_THAT(fit.simple_comparisons[6].estimate, IsNear(-22, 1e-9));
  EXPECT_THAT(fit.simple_comparisons[6].se, IsNear(10.325073, 1e-7));
}

TEST(NumbersInTerms, AStudyOfSeparateSlopesHoldsItsLevelAndCoverage) {
  const Folder folder;
  folder.write("plan.csv", slopes_table(0, false));
  const StudyResult study = simulate_file(
      folder.write("study.yaml",
                   "data: plan.csv\ndesign: {name: one-way, treatment: a}\ncovariates: [x, x:a, x^2]\nadjust-for: sex\n"
                   "comparisons: {at: {x: 15}}\nmissing: 6\nreplications: 2000"));
  EXPECT_NEAR(study.scenarios[0].estimators[0].rejection.value, 0.05, 0.015);
  EXPECT_NEAR(study.scenarios[0].estimators[0].coverage.value, 0.95, 0.015);
}

}  // namespace
}  // namespace lacuna::test
