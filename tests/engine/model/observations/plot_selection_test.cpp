#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

const std::string kGroupsSpec = "response: y\ndesign: {name: one-way, treatment: t}\n";
const std::string kBlocksSpec = "response: y\ndesign: {name: rbd, treatment: t, block: b}\n";
const std::string kGridSpec = kBlocksSpec + "data: {file: data.csv, stack: {columns: [I, II, III], as: b}}";
const std::string kGrid = "t,I,II,III\nA,31,33,36\nB,41,40,45\nC,35,38,37\n";

TEST(SummaryRows, AFootOfStatisticsIsLeftOut) {
  for (const char* foot :
       {"SEm,1.3,,\nLSD (5%),4.0,,\nCV %,7.4,,\n", "Mean,35.7,37,39.3\nS.Em±,1.3,1.1,1.2\nCD at 5%,NS,4.1,3.9\n",
        "F test,**,,\nC.V.,47%,,\n", "Grand mean,37,,\nLSD.05,4,,\nProb > F,0.01,,\nR2,0.9,,\n",
        "SD,5.0,3.6,4.9\nMin,31,33,36\nMax,41,40,45\n"}) {
    const Analysis analysis = analysis_of(kGridSpec, kGrid + foot);
    EXPECT_EQ(analysis.fits.at(0).tests.back().f, fit_of(kGridSpec, kGrid).tests.back().f) << foot;
    EXPECT_THAT(analysis.warnings, mentions("It was left out"));
  }
}

TEST(SummaryRows, ALevelWithSuchANameStays) {
  for (const char* name : {"SE", "Max", "CD 5%", "CV2", "Total N", "Average"})
    EXPECT_EQ(analysis_of(kGridSpec, kGrid + name + ",34,42,39\n").observed, 12) << name;
  const Analysis drug = analysis_of(kGroupsSpec, "t,y\nA,5\nA,6\nLSD,1\nLSD,2\n");
  EXPECT_EQ(drug.observed, 4);
  EXPECT_THAT(drug.warnings, IsEmpty());
  EXPECT_THAT(error_of(kGroupsSpec, "t,y\nA,5\nA,6\nLSD,1\nLSD,2x\nLSD,3\n"), Fails(2, "data.csv:5: \"2x\""));
}

TEST(SummaryRows, MeansLabelledInAnUnusedColumnAreLeftOut) {
  const Analysis analysis = analysis_of(
      kGroupsSpec,
      "rep,t,y\n1,A,1\n2,A,2\n3,A,5\nMean,A,2.7\nSD,A,2.1\n1,B,8\n2,B,11\nMean,B,9.5\nSD,B,2.1\nTotal,,27\n");
  EXPECT_EQ(analysis.observed, 5);
  EXPECT_THAT(analysis.warnings, mentions("\"Mean\" in column rep"));
}

TEST(SummaryRows, AStatisticBelowEachMeanIsNoBlock) {
  const std::string data = "b,t,y\n1,A,1\n2,A,2\n3,A,6\nAvg.,A,3\nSD,A,2.6\n1,B,8\n2,B,12\n3,B,10\nAvg.,B,10\nSD,B,2\n";
  EXPECT_EQ(analysis_of(kBlocksSpec, data).observed, 6);
}

TEST(SummaryRows, AWordThatDescribesPlotsDropsNone) {
  const Analysis analysis =
      analysis_of(kGroupsSpec, "t,y,vigour\nA,1,poor\nA,2,average\nA,6,good\nB,8,poor\nB,12,average\nB,13,good\n");
  EXPECT_EQ(analysis.observed, 6);
  EXPECT_THAT(analysis.warnings, IsEmpty());
}

TEST(UnlabelledRows, AnErrorCellIsNoLevel) {
  for (const char* cell : {"#REF!", "#NAME?", "#N/A", "#WERT!", "Err:502"})
    EXPECT_THAT(error_of(kGroupsSpec, fmt::format("t,y\nA,1\nA,2\n{0},4\n{0},5\n", cell)), Fails(2, "data.csv:4:"))
        << cell;
  EXPECT_EQ(analysis_of(kGroupsSpec, "t,y\n#1,1\n#1,2\n#2,4\n#2,5\n").observed, 4);
}

TEST(UnlabelledRows, ADittoMarkIsNoLevelAndCanBeFilledDown) {
  for (const char* mark : {R"("""")", "-do-", "〃"}) {
    const std::string data = fmt::format("t,y\nA,1\n{0},2\nB,4\n{0},8\n", mark);
    EXPECT_THAT(error_of(kGroupsSpec, data), Fails(2, "fill-down: [t]"));
    EXPECT_NEAR(fit_of(kGroupsSpec + "data: {file: data.csv, fill-down: t}", data).means.at(1).estimate, 6, 1e-12);
  }
}

TEST(Labels, FractionsThatAgreeToFifteenDigitsAreOneLevel) {
  const FitResult fit = fit_of(kGroupsSpec,
                               "t,y\n0.3333333333333333,1\n0.333333333333333,3\n0.3,7\n0.30000000000000004,9\n"
                               "12345678901234567,2\n12345678901234568,5\n");
  ASSERT_EQ(fit.means.size(), 4);
  EXPECT_NEAR(fit.means[0].estimate, 2, 1e-12);
  EXPECT_NEAR(fit.means[1].estimate, 8, 1e-12);
}

TEST(PooledRows, AColumnOfTraitsIsNamedButOneOfSubsamplesIsNot) {
  const auto warnings = [](const char* name, const char* first, const char* second) {
    std::string data = fmt::format("b,t,{},y\n", name);
    for (int i = 0; i < 6; ++i)
      data += fmt::format("{0},{1},{2},{3}\n{0},{1},{4},{5}\n", i / 2, i % 2, first, 30 + i * i % 5, second,
                          80 + i * i % 7);
    return analysis_of(kBlocksSpec, data).warnings;
  };
  EXPECT_THAT(warnings("trait", "1", "2"), mentions("where: {trait: 1}"));
  EXPECT_THAT(warnings("what", "yield", "height"), mentions("where: {what: yield}"));
  EXPECT_THAT(warnings("core", "1", "2"), Not(mentions("where: {core")));
}

TEST(Labels, ANoBreakSpaceIsASpace) {
  const FitResult fit = fit_of(kGroupsSpec + "comparisons: {adjust: dunnett, control: no spray}",
                               "t,y\nno\u00a0spray,1\nno spray,3\nlate,7\nlate,9\n");
  EXPECT_NEAR(fit.comparisons.at(0).estimate, 6, 1e-12);
}

}  // namespace
}  // namespace lacuna::test
