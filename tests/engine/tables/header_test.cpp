#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

const std::string kHeaderSpec = "response: y\ndesign: {name: one-way, treatment: t}\n";

/// Each row is `pattern` with its number, its level, another number and its y. The mean of A is 1.5.
std::string rows_like(const std::string& header, const std::string& pattern) {
  std::string text = header + "\n";
  for (int i = 1; i <= 4; ++i) text += fmt::format(fmt::runtime(pattern), i, i < 3 ? "A" : "B", 70 + i % 2, i) + "\n";
  return text;
}

void expect_unshifted(const std::string& data, const std::string& keys = "") {
  const Analysis analysis = analysis_of(kHeaderSpec + keys, data);
  EXPECT_NEAR(analysis.fits.at(0).means.at(0).estimate, 1.5, 1e-12) << data;
  EXPECT_THAT(analysis.warnings, IsEmpty()) << data;
}

TEST(RowNames, ThoseOfRShiftNoColumn) {
  expect_unshifted(rows_like(R"("t","x","y")", R"("{}","{}",{},{})"));
  expect_unshifted(rows_like(R"("t" "x" "y")", R"("{}" "{}" {} {})"));
  expect_unshifted(rows_like(R"("t";"x";"y")", R"("plot {}";"{}";{};{})"));
  expect_unshifted(rows_like(R"("t","x","y","note")", R"("{}","{}",{},{},)"));
  expect_unshifted(rows_like(R"("t" "x" "y" "note")", R"("{}" "{}" {} {} )"));
  expect_unshifted(rows_like(R"("t" "x" "y")", R"("{0}" "{1}"  {3})"));
  expect_unshifted(rows_like(R"("t","x","y","note")", R"("plot {}","{}",{},{},)"));
  expect_unshifted(rows_like("t\tx\ty", "{}\t{}\t{}\t{}"));
}

TEST(RowNames, RowsThatEndInASeparatorHaveNone) {
  expect_unshifted(rows_like("plot,t,x,y", "{},{},{},{},"));
  expect_unshifted(rows_like("plot;t;y;x", "{0};{1};{3};{2};"));
  expect_unshifted(rows_like(R"("plot","t","y","x")", R"("{0}","{1}","{3}","{2}",)"));
}

TEST(RowNames, ADoubtIsToldAndAKeySettlesIt) {
  const std::string data = rows_like("n2\tt\ty\tnote", "{0}\t{2}\t{1}\t{3}\t");
  EXPECT_THAT(error_of(kHeaderSpec, data), Fails(2, "data.row-names"));
  expect_unshifted(data, "data: {file: data.csv, row-names: true}");
}

TEST(RowNames, DecimalCommasAreNotTakenForThem) {
  EXPECT_THAT(error_of(kHeaderSpec, rows_like("plot,t,y", "{},{},{},{}")), Fails(2, "more fields"));
  EXPECT_THAT(error_of(kHeaderSpec, rows_like(R"("plot","t","y")", R"("P{}","{}",{},{})")), Fails(2, "more fields"));
}

TEST(UnitsRow, IsSkippedWithANote) {
  for (const char* units : {",,,kg/ha", "no.,name,cm,(g)", "-,-,-,%", ",,,bushels"}) {
    const std::string data = rows_like(std::string("plot,t,x,y\n") + units, "{},{},{},{}");
    expect_unshifted(data);
    EXPECT_THAT(analysis_of(kHeaderSpec, data).notes, mentions("data.csv:2: skipped as a row of units"));
  }
}

TEST(UnitsRow, AFirstPlotWithAWordIsNotOne) {
  for (const char* row : {"A,g", "C,dead", ",ND"})
    EXPECT_THAT(error_of(kHeaderSpec, fmt::format("t,y\n{}\nA,1\nA,2\nB,3\nB,5\n", row)), Fails(2, "data.csv:2:"))
        << row;
}

}  // namespace
}  // namespace lacuna::test
