#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

std::string selecting(const std::string& keys) {
  return "response: y\ndesign: {name: one-way, treatment: t}\ndata: {file: data.csv, " + keys + "}";
}

const std::string kYears =
    "year,site,t,y\n2023,a,A,oops\n2024.0,a,A,1\n2024.0,b,A,3\n2024.0,c,A,90\n2024.0,a,B,4\n2024.0,b,B,\n2024.0,b,B,"
    "8\n";

TEST(Where, KeepsTheRowsThatMeetEveryConditionAndReadsNoOthers) {
  const Analysis analysis = analysis_of(selecting("where: {year: 2024, site: [a, b]}"), kYears);
  EXPECT_NEAR(analysis.fits.at(0).means.at(0).estimate, 2, 1e-12);
  EXPECT_EQ(analysis.fits.at(0).missing.at(0).row, 6);
  EXPECT_THAT(analysis.notes, mentions("kept 5 of 7 rows"));
}

TEST(Where, AValueOrAColumnThatIsNotThereIsAnError) {
  EXPECT_THAT(error_of(selecting("where: {site: [a, B]}"), kYears), Fails(2, "Did you mean \"b\""));
  EXPECT_THAT(error_of(selecting("where: {yaer: 2024}"), kYears), Fails(2, "Did you mean \"year\""));
  EXPECT_THAT(error_of(selecting("where: {year: 2023, site: b}"), kYears), Fails(2, "at once"));
  EXPECT_THAT(error_of(selecting("where: 2024"), kYears), Fails(2, "a map from columns"));
}

TEST(Where, TellsOfRowsThatItMayHaveLeftOutWrongly) {
  const std::string spec = selecting("where: {site: a}");
  const std::string rows = "site,t,y\na,A,1\na,A,2\na,B,4\na,B,7\n";
  EXPECT_THAT(analysis_of(spec, rows + "A,B,5\n,B,6\n").warnings,
              AllOf(mentions("only in case"), mentions("line 7, where site is empty")));
  EXPECT_THAT(error_of(spec, rows + "#REF!,B,5\n"), Fails(2, "data.csv:6"));
}

TEST(FillDown, RepeatsLabelsBeforeRowsAreSelected) {
  const std::string data = "site,t,y\na,A,1\n,,3\n,B,4\n,,8\nb,A,50\n,,60\n";
  EXPECT_NEAR(fit_of(selecting("fill-down: [site, t], where: {site: a}"), data).means.at(1).estimate, 6, 1e-12);
  EXPECT_THAT(error_of(selecting(""), data), Fails(2, "fill-down: [t]"));
  EXPECT_THAT(error_of(selecting("fill-down: [t, y]"), data), Fails(2, "invent"));
}

}  // namespace
}  // namespace lacuna::test
