// The figures for examples/sites-and-years.yaml are from R: lmerTest with Kenward and Roger's df, predict, lm and svd.
#include "tests/engine/study/figures.hpp"
#include "tests/support/layouts.hpp"

namespace lacuna::test {
namespace {

const std::string kSitesAndYears =
    "response: yield\ndesign: {name: multi-environment, treatment: variety, environment: site, year: year, block: "
    "block}\n";
const std::string kPlainSites = "response: y\ndesign: {name: multi-environment, treatment: gen, environment: env}\n";
/// μ + gᵢ + bᵢeⱼ, with e = −2, 0, 2 and b = 0.5, 1, 1.5.
const std::string kThreeLines = "gen,env,y\nA,1,9\nA,2,10\nA,3,11\nB,1,9\nB,2,11\nB,3,13\nC,1,12\nC,2,15\nC,3,18\n";

std::string series_table() { return read_file(source_file("examples/data/sites-and-years.csv")); }

const CellMean& trial_cell(const FitResult& fit, const std::vector<std::string>& levels) {
  return fit.cells.at(
      static_cast<std::size_t>(std::ranges::find(fit.cells, levels, &CellMean::levels) - fit.cells.begin()));
}

TEST(SitesAndYears, MatchLmerTestThoughASiteMissedAYear) {
  const FitResult fit = fit_of(kSitesAndYears, series_table());
  EXPECT_THAT(fit.tests.back().f, IsNear(5.98427, 1e-4));
  EXPECT_THAT(fit.tests.back().df_error, IsNear(18.09698, 1e-4));
  EXPECT_THAT(fit.means[0].estimate, IsNear(5.56923331, 1e-6));
  EXPECT_THAT(fit.means[0].se, IsNear(0.183797799, 1e-4));
  const std::map<std::string, double> variances{{"site:year:block", 0.0374985362},
                                                {"site:variety", 0.0506916782},
                                                {"year:variety", 0.0329907447},
                                                {"site:year:variety", 0.0427370956},
                                                {"residual", 0.0831495100}};
  ASSERT_EQ(fit.variance_components.size(), variances.size());
  for (const VarianceComponent& part : fit.variance_components)
    EXPECT_THAT(part.variance, IsNear(variances.at(part.term), 1e-4));
}

TEST(SitesAndYears, ATermThatTheLayoutCannotEstimateIsLeftOutWithAWarning) {
  const std::string own_sites = layout("site,year,block,variety,yield", {4, 2, 3}, [](const Counters& at) {
    return fmt::format("S{},{},{},V{}", at[0], at[0] / 2, at[1], at[2]);
  });
  const Analysis nested = analysis_of(kSitesAndYears, own_sites);
  EXPECT_THAT(nested.warnings, mentions("site:variety cannot be told"));
  EXPECT_EQ(nested.outline.random.size(), 3U);

  const std::string table = layout("site,year,block,variety,yield", {4, 1, 2, 3});
  const Analysis one_year = analysis_of(kSitesAndYears, table);
  EXPECT_THAT(one_year.warnings, mentions("year:variety is left out"));
  const FitResult sites = fit_of(
      "response: yield\ndesign: {name: multi-environment, treatment: variety, environment: site, block: block}", table);
  EXPECT_THAT(one_year.fits[0].tests.back().p, IsNear(sites.tests.back().p, 1e-6));
}

TEST(SitesAndYears, AbsentPlotsAreThoseOfEnvironmentsThatWereSown) {
  const auto without_two = [](const Counters& at) {
    const bool is_absent = (at[0] == 0 && at[1] == 0) || at == Counters{1, 1, 0, 2};
    return is_absent ? "" : fmt::format("S{},Y{},B{},V{}", at[0], at[1], at[2], at[3]);
  };
  const FitResult fit = fit_of(
      "response: y\ndesign: {name: multi-environment, treatment: v, environment: s, year: t, block: b, absent: "
      "missing}",
      layout("s,t,b,v,y", {3, 3, 2, 4}, without_two));
  ASSERT_EQ(fit.missing.size(), 1U);
  EXPECT_THAT(fit.missing[0].levels, ElementsAre("V2", "S1", "Y1", "B0"));
}

TEST(SitesAndYears, AStudyHoldsItsSize) {
  expect_within_error(
      figures("design: {name: multi-environment, treatments: 6, environments: 4, years: 3, blocks: 2}\n"
              "components: {environment:treatment: 1, year:treatment: 1, environment:year:treatment: 0.5}\n"
              "estimators: [ls]\nreplications: 400\n")
          .rejection,
      0.05);
}

TEST(Stability, RecoversTheSlopesOfExactLines) {
  const FitResult fit = fit_of(kPlainSites, kThreeLines);
  ASSERT_EQ(fit.stability.size(), 3U);
  for (std::size_t k = 0; k < 3; ++k) {
    const double slope = 0.5 * static_cast<double>(k + 1);
    EXPECT_NEAR(fit.stability[k].slope, slope, 1e-12);
    EXPECT_NEAR(fit.stability[k].ecovalence, 8 * (slope - 1) * (slope - 1), 1e-12);
    EXPECT_NEAR(fit.environments[k].mean, 8 + 4 * slope, 1e-12);
    EXPECT_THAT(fit.environments[k].cv, IsNan());  // one plot of each leaves no error of its own
  }
}

TEST(Stability, UsesTheEnvironmentsWhereAnEntryWasGrownWithLostPlotsFilled) {
  const FitResult fit = fit_of(kSitesAndYears, series_table());
  EXPECT_THAT(fit.stability[0].slope, IsNear(1.141575061, 1e-5));
  EXPECT_THAT(fit.stability[0].ecovalence, IsNear(1.021283874, 1e-5));
  EXPECT_EQ(fit.stability[7].environments, 7U);
  EXPECT_THAT(fit.stability[7].slope, IsNear(1.154997808, 1e-5));
  EXPECT_THAT(fit.stability[7].ecovalence, IsNear(1.158875795, 1e-5));
  EXPECT_EQ(fit.environments[0].level, "Coast:2021");
  EXPECT_EQ(fit.environments[0].count, 13U);
  EXPECT_THAT(fit.environments[0].mean, IsNear(5.441989305, 1e-6));
  EXPECT_THAT(fit.environments[0].cv, IsNear(2.773442561, 1e-6));
  EXPECT_THAT(fit.environments[0].effect, IsNear(-0.407810098, 1e-5));
}

TEST(Stability, AnEntryInOneEnvironmentHasNone) {
  const FitResult fit = fit_of(kPlainSites, kThreeLines + "D,2,20\n");
  EXPECT_THAT(fit.stability[3].slope, IsNan());
  EXPECT_THAT(fit.stability[3].ecovalence, IsNan());
  EXPECT_NEAR(fit.stability[0].slope, 0.5, 1e-12);
  EXPECT_NEAR(trial_cell(fit, {"D", "3"}).estimate, 22, 1e-10);
}

TEST(EntriesByEnvironments, EmptyCellsAreLme4sPredictions) {
  const FitResult fixed = fit_of(kSitesAndYears, series_table());
  EXPECT_EQ(fixed.cells.size(), 88U);
  EXPECT_EQ(std::ranges::count_if(fixed.cells, &CellMean::is_predicted), 8);
  EXPECT_THAT(trial_cell(fixed, {"Rowan", "Hill", "2021"}).estimate, IsNear(5.9795254, 1e-5));
  EXPECT_THAT(trial_cell(fixed, {"Cedar", "Coast", "2021"}).estimate, IsNear(5.31392514, 1e-6));
  const FitResult random = fit_of(kSitesAndYears + "random: variety", series_table());
  EXPECT_THAT(trial_cell(random, {"Rowan", "Hill", "2021"}).estimate, IsNear(5.80378706, 1e-5));
  EXPECT_THAT(random.stability[0].ecovalence, IsNear(1.028408956, 1e-5));
}

TEST(EntriesByEnvironments, NothingIsPredictedAcrossPartsThatShareNoEntry) {
  const FitResult fit = fit_of(kPlainSites, kThreeLines + "D,4,5\nD,5,9\nE,4,6\nE,5,8\n");
  EXPECT_THAT(trial_cell(fit, {"A", "4"}).estimate, IsNan());
  EXPECT_THAT(fit.environments[0].effect, IsNan());
  EXPECT_NEAR(fit.stability[3].slope, 4.0 / 3, 1e-12);
  EXPECT_FALSE(fit.biplot);
}

TEST(EntriesByEnvironments, ALargeTrialKeepsItsSummariesAndSaysWhatItLeftOut) {
  const Analysis analysis =
      analysis_of(kPlainSites + "random: gen", layout("gen,env,y", {500, 3}, [](const Counters& at) {
                    return fmt::format("G{},E{}", at[0], (at[0] + 7 * at[1]) % 50);
                  }));
  EXPECT_THAT(analysis.fits[0].cells, IsEmpty());
  EXPECT_EQ(analysis.fits[0].stability.size(), 500U);
  EXPECT_THAT(analysis.notes, mentions("25000 cells"));
}

TEST(EntriesByEnvironments, BoundsAreNotAveraged) {
  const Analysis analysis =
      analysis_of(kPlainSites + "estimators: [em-ml]\ntests: {draws: 0}", kThreeLines + "D,1,<8\nD,2,9\nD,3,12\n");
  EXPECT_THAT(analysis.fits[0].stability, IsEmpty());
  EXPECT_THAT(analysis.notes, mentions("no stability"));
}

TEST(Biplot, IsTheSingularValueDecompositionOfTheCentredTable) {
  const FitResult fit = fit_of(kSitesAndYears, series_table());
  ASSERT_TRUE(fit.biplot);
  EXPECT_THAT(fit.biplot->pc1_share, IsNear(0.735849128, 1e-5));
  EXPECT_THAT(fit.biplot->pc2_share, IsNear(0.129655169, 1e-4));
  EXPECT_THAT(fit.stability[0].pc1, IsNear(-0.693022860, 1e-4));
  EXPECT_THAT(fit.environments[0].pc1, IsNear(0.713978739, 1e-4));
  EXPECT_THAT(fit.stability[0].pc2 * fit.environments[0].pc2, IsNear(0.397447695 * -0.189747237, 1e-3));
}

TEST(EnvironmentReports, MarkPredictionsAndKeepLabelsAsText) {
  const Result result = run(kPlainSites, kThreeLines + "<b>D,2,20\n");
  std::ostringstream text;
  std::ostringstream page;
  write_text(text, result);
  write_html(page, result);
  EXPECT_THAT(text.str(), testing::ContainsRegex(R"(<b>D +\[18\.0*\] +20\.0* +\[22\.0*\])"));
  EXPECT_THAT(page.str(), AllOf(HasSubstr("Biplot of gen and env"), HasSubstr("<title>&lt;b&gt;D</title>"),
                                Not(HasSubstr("<b>D"))));
}

TEST(WithinEnvironments, MatchesLmerTestWithTheInteractionFixed) {
  const FitResult sites = fit_of(kSitesAndYears + "comparisons: {within: site, adjust: none}", series_table());
  EXPECT_EQ(sites.simple_effects.size(), 4U);
  EXPECT_THAT(sites.simple_comparisons.at(0).estimate, IsNear(-0.30214609, 1e-4));
  EXPECT_THAT(sites.simple_comparisons.at(0).se, IsNear(0.321853798, 1e-4));
  EXPECT_THAT(sites.simple_comparisons.at(0).df, IsNear(31.0029204, 1e-3));
  EXPECT_THAT(sites.tests.back().f, IsNear(5.98427, 1e-4));  // the main model is as it was

  const FitResult each = fit_of(
      "response: yield\ndesign: {name: multi-environment, treatment: variety, environment: [site, year], block: "
      "block}\n"
      "comparisons: {within: site/year, adjust: none}",
      series_table());
  EXPECT_EQ(each.simple_effects.at(0).df, 6U);
  EXPECT_EQ(each.simple_comparisons.at(1).second, "Cedar");
  EXPECT_THAT(each.simple_comparisons.at(1).estimate, IsNear(-0.624880884, 1e-4));
  EXPECT_THAT(each.simple_comparisons.at(1).p, IsNear(0.0899766489, 1e-3));
}

TEST(WithinEnvironments, IsRefusedWhereItHasNoAnswer) {
  EXPECT_THAT(error_of(kPlainSites + "comparisons: {within: env}", kThreeLines), Fails(2, "no error to compare"));
  EXPECT_THAT(error_of(kSitesAndYears + "random: variety\ncomparisons: {within: site}", series_table()),
              Fails(2, "out of random"));
}

}  // namespace
}  // namespace lacuna::test
