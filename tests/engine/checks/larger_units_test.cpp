#include <regex>

#include "tests/engine/model/modelled.hpp"

namespace lacuna::test {
namespace {

const std::string kSplit = crossed_csv({{"rep", 3}, {"water", 2}, {"gen", 4}});
const std::string kSplitLine = "design: {name: split-plot, block: rep, main: water, sub: gen}";

std::string checked_warnings(const std::string& keys, const std::string& csv) {
  Modelled model(keys, csv);
  model.check();
  std::string all;
  for (const std::string& warning : model.warnings) all += warning + "\n";
  return all;
}

/// Gives the units of the second column labels of their own, by joining them to the first column's.
std::string with_own_labels(const std::string& csv) {
  return std::regex_replace(csv, std::regex(R"(\n(\w+),(\w+))"), "\n$1,$1$2");
}

TEST(LargerUnits, AFactorialInBlocksUnderAnOlderDesignGetsTheSplitPlotsLine) {
  for (const char* design : {"cell-means, factors: [rep, gen, water], interactions: [[gen, water]]",
                             "cell-means, factors: [rep, gen, water]", "cell-means, factors: [water, gen]",
                             "rbd, treatment: [gen, water], block: rep", "rbd, treatment: water, block: rep"}) {
    const std::string keys = fmt::format("design: {{name: {}}}", design);
    EXPECT_THAT(checked_warnings(keys, kSplit), HasSubstr(kSplitLine)) << design;
    EXPECT_THAT(checked_warnings(keys, without_lines(kSplit, "r2,w1,g3")), HasSubstr(kSplitLine)) << design;
  }
}

TEST(LargerUnits, TheLinesThatAreOfferedEndTheWarning) {
  EXPECT_EQ(checked_warnings(kSplitLine, kSplit), "");
  EXPECT_EQ(checked_warnings("design: {name: factorial, block: rep, factors: [water, gen]}", kSplit), "");
}

TEST(LargerUnits, AColumnOfMainPlotsIsNoticedUnderAnyDesign) {
  const std::string csv = with_own_labels(crossed_csv({{"water", 2}, {"plot", 3}, {"gen", 4}}));
  const std::string line = "design: {name: split-plot, plot: plot, main: water, sub: gen}";
  for (const char* design : {"cell-means", "factorial"}) {
    EXPECT_THAT(checked_warnings(fmt::format("design: {{name: {}, factors: [water, gen]}}", design), csv),
                HasSubstr(line));
  }
  EXPECT_EQ(checked_warnings(line, csv), "");
}

TEST(LargerUnits, PotsThatHoldSeveralRowsAreNamed) {
  const std::string csv = with_own_labels(crossed_csv({{"diet", 3}, {"pot", 3}, {"leaf", 2}}));
  const std::string design = "design: {name: one-way, treatment: diet}\n";
  EXPECT_THAT(checked_warnings(design, csv), HasSubstr("add random: pot"));
  EXPECT_EQ(checked_warnings(design + "random: pot", csv), "");
}

TEST(LargerUnits, AColumnOfTimesGetsTheLineForRepeatedMeasures) {
  EXPECT_THAT(checked_warnings("design: {name: rbd, treatment: gen, block: rep}",
                               crossed_csv({{"rep", 3}, {"gen", 3}, {"week", 3}})),
              HasSubstr("repeated: {subject: [rep, gen], time: week, covariance: ar1}"));
}

TEST(LargerUnits, PlainLayoutsGetNoWarning) {
  EXPECT_EQ(checked_warnings("design: {name: rbd, treatment: gen, block: rep}", crossed_csv({{"rep", 3}, {"gen", 4}})),
            "");
  EXPECT_EQ(checked_warnings("design: {name: one-way, treatment: gen}", crossed_csv({{"gen", 4}, {"plant", 4}})), "");
  EXPECT_EQ(
      checked_warnings("design: {name: cell-means, factors: [a, b, c]}", crossed_csv({{"a", 3}, {"b", 3}, {"c", 3}})),
      "");
}

}  // namespace
}  // namespace lacuna::test
