#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

const std::string kPlain = "response: y\ndesign: {name: one-way, treatment: t}\n";
const std::string kLikelihood = "estimators: [em-ml]\ntests: {draws: 0}\nintervals: t\n";

/// Two cells, each with whatever follows it, among ordinary rows.
std::string with_cells(const std::string& first, const std::string& second, const std::string& more_names = "") {
  return fmt::format("t,y{}\nA,{}\nA,0.4\nA,0.55\nB,{}\nB,0.6\nB,0.7\n", more_names, first, second);
}

void expect_same_fit(const std::string& keys, const std::string& data, const std::string& plain_data) {
  const bool is_transform = keys.starts_with("transform");
  const FitResult expected = fit_of(kPlain + kLikelihood + (is_transform ? keys : ""), plain_data);
  const FitResult fit = fit_of(kPlain + kLikelihood + keys, data);
  EXPECT_THAT(fit.sigma, IsNear(expected.sigma, 1e-10)) << keys << data;
  EXPECT_THAT(fit.means.at(0).estimate, IsNear(expected.means.at(0).estimate, 1e-10)) << keys << data;
}

TEST(Bounds, EveryWayToGiveThemFitsAsSignsDo) {
  const std::string signs = with_cells("<0.25", ">0.9");
  expect_same_fit("censoring: {below: 0.25, above: 0.9}", with_cells("BDL", "TNTC"), signs);
  expect_same_fit("censoring: {below: 0.25, above: 0.9}", with_cells("0.125", "0.9"), signs);
  expect_same_fit("censoring: {limit: l}", with_cells("ND,0.25", "TNTC,0.9", ",l"), signs);
  expect_same_fit("censoring: {column: s, left: [Not Detected], right: ['>'], limit: l}",
                  with_cells(",not detected,0.25", "0.9,>,5", ",s,l"), signs);
}

TEST(Bounds, OneWithNoLimitIsAnError) {
  EXPECT_THAT(error_of(kPlain + "censoring: {column: s, left: [ND]}", with_cells(",ND", "1", ",s")),
              Fails(2, "censoring.limit"));
  EXPECT_THAT(error_of(kPlain + "censoring: {below: 0.1}", with_cells("ND", "TNTC")), Fails(2, "data.csv:5"));
}

TEST(Bounds, EachResponseMayHaveItsOwnStatusColumn) {
  const std::string data = "t,cu,cu_s,ni,ni_s\nA,1,<,2,\nA,2,,1,<\nA,3,,1,<\nA,2,,3,\nB,4,,5,\nB,6,,7,\n";
  const std::string spec = "response: [cu, ni]\ndesign: {name: one-way, treatment: t}\n" + kLikelihood;
  for (const char* columns : {"{ni: ni_s, cu: cu_s}", "[cu_s, ni_s]"}) {
    const Result result = run(spec + fmt::format("censoring: {{column: {}, left: ['<']}}", columns), data);
    EXPECT_EQ(result.analyses.at(0).censored, 1);
    EXPECT_EQ(result.analyses.at(1).censored, 2);
  }
  const Result shared = run(spec + "censoring: {column: cu_s, left: ['<']}", data);
  EXPECT_THAT(shared.analyses.at(0).warnings, Not(mentions("_s")));
  EXPECT_THAT(shared.analyses.at(1).warnings, mentions("cu_s was applied to ni"));
  EXPECT_THAT(error_of(spec + "censoring: {column: {zn: cu_s}, left: ['<']}", data), Fails(2, "not a response"));
}

TEST(Bounds, AStatusThatTheSpecDoesNotListIsNamed) {
  const std::string spec = kPlain + kLikelihood + "censoring: {column: s, left: [ND]}";
  EXPECT_THAT(analysis_of(spec, with_cells("0.3,nd", "0.3,J", ",s")).warnings,
              mentions("\"J\" was taken as uncensored"));
  EXPECT_THAT(analysis_of(spec, with_cells("0.3,nd", "0.3,ND", ",s")).warnings, Not(mentions("uncensored")));
}

TEST(HiddenBounds, AnUnusedColumnThatMarksThemIsNamed) {
  const auto warnings = [](const char* cell, const char* name) {
    return analysis_of(kPlain, with_cells(cell, "0.5", name)).warnings;
  };
  EXPECT_THAT(warnings("0.25,<", ",s"), mentions("censoring: {column: s, left: [\"<\"]}"));
  EXPECT_THAT(warnings("0.25,U", ",lab"), mentions("column lab"));
  EXPECT_THAT(warnings("0.25,TRUE", ",censored"), mentions("column censored"));
  EXPECT_THAT(analysis_of(kPlain, with_cells("0.25,1", "0.5,0", ",y_nd")).warnings, mentions("column y_nd"));
  EXPECT_THAT(analysis_of(kPlain, with_cells("0.25,0.25", "0.3,0.3", ",MDL")).warnings, mentions("equal their limit"));
  EXPECT_THAT(warnings(",Below detection limit", ",why"), mentions("lost at random"));
  EXPECT_THAT(warnings("0.25,3,<", ",zinc,zinc_flag"), IsEmpty());
  EXPECT_THAT(analysis_of(kPlain, "t,y,state\nA,1,ND\nA,2,SD\nB,4,ND\nB,3,MN\n").warnings, IsEmpty());
}

TEST(HiddenBounds, ANonDetectListedAsLostIsWarnedOf) {
  EXPECT_THAT(analysis_of(kPlain + "data: {file: data.csv, missing: [ND]}", with_cells("ND", "0.5")).warnings,
              mentions("biases"));
}

TEST(HiddenBounds, TiesAtTheLeastValueAreWarnedOfUnlessOthersTieToo) {
  const std::string others = "A,2.1\nA,3.2\nA,1.7\nB,4.4\nB,2.9\nB,3.8\n";
  const std::string ties = "t,y\nA,1\nA,1\nB,1\nB,1\n";
  EXPECT_THAT(analysis_of(kPlain, ties + others).warnings, mentions("censoring: {below: 1}"));
  EXPECT_THAT(analysis_of(kPlain, ties + others + others).warnings, IsEmpty());
}

TEST(HiddenBounds, ARepeatedCodeForALostValueIsWarnedOf) {
  for (const std::string code : {"-999", "9999", "-99.9", "-9"})
    EXPECT_THAT(analysis_of(kPlain, with_cells(code, code)).warnings, mentions("missing: [" + code + "]"));
  EXPECT_THAT(analysis_of(kPlain, "t,y\nA,999\nA,950\nB,870\nB,905\n").warnings, IsEmpty());
}

TEST(Transforms, AnIntervalFromAnEndOfTheDomainIsABound) {
  for (const char* name : {"log", "sqrt", "logit", "arcsine"})
    expect_same_fit(fmt::format("transform: {}", name), with_cells("0..0.2", "0.5"), with_cells("<0.2", "0.5"));
  expect_same_fit("transform: logit", with_cells("0.3", "0.8..1"), with_cells("0.3", ">0.8"));
}

TEST(Transforms, BothEndsOfAnIntervalAreTransformed) {
  const FitResult fit = fit_of(kPlain + kLikelihood + "transform: sqrt", "t,y\nA,1..9\nA,4\nA,16\nB,25\nB,49\n");
  const FitResult roots = fit_of(kPlain + kLikelihood, "t,y\nA,101..103\nA,102\nA,104\nB,105\nB,107\n");
  EXPECT_NEAR(fit.means.at(0).estimate + 100, roots.means.at(0).estimate, 1e-9);
}

TEST(Transforms, AValueOutsideTheDomainIsToldWhatToDo) {
  struct Case {
    const char *keys, *cell, *said;
  };
  for (const Case& c :
       {Case{"log", "0", "poisson"}, Case{"log", "<0.000", "\"<0.000\""}, Case{"log", "-1..2", "-1..2"},
        Case{"sqrt", "-4", "of 0 or more"}, Case{"log1p", "-1", "above -1"}, Case{"logit", "1", "arcsine"},
        Case{"logit", "0..1", "leave the cell empty"}, Case{"arcsine", "45", "add percent: true"},
        Case{"arcsine", ">1", "true limit"}, Case{"logit\npercent: true", "120", "below 100"}}) {
    EXPECT_THAT(error_of(kPlain + kLikelihood + "transform: " + c.keys, with_cells(c.cell, "0.5")),
                AllOf(Fails(2, "data.csv:2: "), HasSubstr(c.said)));
  }
}

// NIST's SmLs07 in small: the means are 0.4, 0.3 and 0.5, and the deviations -0.1, 0 and 0.1, so F is 3.
TEST(Offsets, ACommonOneCostsNoDigit) {
  for (const char* offset : {"1000000", "1000000000000", "-87654321098765"}) {
    const std::string data =
        fmt::format("t,y\nA,{0}.3\nA,{0}.4\nA,{0}.5\nB,{0}.2\nB,{0}.3\nB,{0}.4\nC,{0}.4\nC,{0}.5\nC,{0}.6\n", offset);
    EXPECT_THAT(fit_of(kPlain, data).tests.at(0).f, IsNear(3.0, 1e-13)) << offset;
  }
}

}  // namespace
}  // namespace lacuna::test
