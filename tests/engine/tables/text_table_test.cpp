#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

using namespace std::string_literals;
const std::string kSpec = "response: y\ndesign: {name: one-way, treatment: t}\n";

std::string with_data(const std::string& keys) { return kSpec + "data: {file: data.csv, " + keys + "}"; }

/// Every table here holds A: 1.5, 2.5 and B: −4, lost, 0.
void expect_usual_table(const std::string& bytes, const std::string& spec = kSpec) {
  SCOPED_TRACE(bytes);
  const FitResult fit = fit_of(spec, bytes);
  ASSERT_EQ(fit.means.size(), 2);
  EXPECT_NEAR(fit.means[0].estimate, 2, 1e-12);
  EXPECT_NEAR(fit.ss_error, 8.5, 1e-12);
  ASSERT_EQ(fit.missing.size(), 1);
  EXPECT_EQ(fit.missing[0].row, 4);
  EXPECT_NEAR(fit.missing[0].estimate, -2, 1e-12);
}

std::string utf16(const std::string& ascii, bool big_endian) {
  std::string bytes;
  for (const char c : ascii) bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

TEST(TextTables, SeparatorsAndLineEndsNeedNoKey) {
  expect_usual_table("t,y\nA,1.5\nA,2.5\nB,-4\nB,\nB,0");
  expect_usual_table("t;y\r\nA;1,5\r\nA;2,5\r\nB;-4\r\nB;\r\nB;0\r\n");
  expect_usual_table("t\ty\rA\t1.5\rA\t2.5\rB\t-4\rB\rB\t0\r");
  expect_usual_table("sep=|\nt|y\nA|1.5\nA|2.5\nB|-4\nB|\nB|0\n");
  expect_usual_table("t      y   n\nA 1  1.5   3\nA 1  2.5   3\nB     -4   3\nB          3\nB      0   3\n");
}

TEST(TextTables, ClutterIsPassedOver) {
  expect_usual_table(
      "Trial 7, 2024\n# by hand\n\n,T , Y,,note\n,A,1.5,,\n,,,,\n,A,2.5,,\"two\nlines, \"\"quoted\"\"\"\n# "
      "mid\n,B,-4\n,B\n,B,0,,\n");
  expect_usual_table("\xef\xbb\xbft,y\n A\u00a0, 1.5 \nA,\"2,5\"\nB,\u22124\nB,\u00a0\nB,+0e0\n");
}

TEST(TextTables, EncodingsAreDetected) {
  const std::string table = "t\ty\r\nA\t1.5\r\nA\t2.5\r\nB\t-4\r\nB\t\r\nB\t0\r\n";
  expect_usual_table("\xff\xfe" + utf16(table, false));
  expect_usual_table("\xfe\xff" + utf16(table, true));
  expect_usual_table(utf16(table, false));
  EXPECT_EQ(fit_of(kSpec, "t,y\nM\xfcller,1\nM\xfcller,2\nB,3\nB,5\n").means.at(0).level, "Müller");
  EXPECT_EQ(
      fit_of("response: y\ndesign: {name: one-way, treatment: сорт}", "\xf1\xee\xf0\xf2,y\n\xff,1\n\xff,2\nB,3\nB,5\n")
          .means.at(0)
          .level,
      "я");
}

TEST(LostValues, EveryMarkerIsReadInAnyCase) {
  for (const char* marker : {"NA", "n/a", "nan", "NULL", "#N/A", ".", "*", "-", "?"}) {
    expect_usual_table(fmt::format("t,y\nA,1.5\nA,2.5\nB,-4\nB,{}\nB,0\n", marker));
  }
  expect_usual_table("t,y\nA,1.5\nA,2.5\nB,-4\nB,-999.0\nB,0\n", with_data("missing: [-999]"));
  expect_usual_table("t,y\nA,1.5\nA,2.5\nB,-4\nB,Dead\nB,0\n", with_data("missing: [dead]"));
}

TEST(LostValues, OtherTextIsAnErrorWithItsLine) {
  for (const char* text : {"inf", "1.2.3", "0x10", "12 kg", "1e999", "--1", "1 2"}) {
    EXPECT_THAT(error_of(kSpec, fmt::format("title\n\nt,y\nA,1\nA,{}\nB,2\nB,4\n", text)), Fails(2, "data.csv:5:"))
        << text;
  }
}

TEST(LostValues, ANonDetectIsAskedForItsLimit) {
  for (const char* text : {"ND", "n.d.", "<LOD"}) {
    EXPECT_THAT(error_of(kSpec, fmt::format("t,y\nA,1\nA,{}\nB,2\nB,4\n", text)), Fails(2, "write that limit"));
  }
}

TEST(WideTables, AColumnOfMeansDoesNotMakeTheLastRowATotal) {
  const Analysis analysis = analysis_of(with_data("stack: {columns: [I, II, III, Mean], as: t}"),
                                        "I,II,III,Mean\n5,6,4,5\n7,5,6,6\n6,8,7,7\n");
  EXPECT_THAT(analysis.warnings, ElementsAre(HasSubstr("\"Mean\"")));
}

TEST(Thousands, AreReadWhereTheColumnSettlesThem) {
  for (const char* cells : {"1.234,5\nA;2.000", "1,234.5\nA;2,000", "1 234,5\nA;2\u00a0000", "1'234.5\nA;2'000"}) {
    EXPECT_NEAR(fit_of(kSpec, "t;y\nA;"s + cells + "\nB;3\nB;5\n").means.at(0).estimate, 1617.25, 1e-9) << cells;
  }
}

TEST(Thousands, AnAmbiguousMarkNamesTheKeyThatSettlesIt) {
  const std::string table = "t\ty\nA\t1,234\nA\t2,000\nB\t3,100\nB\t5,000\n";
  EXPECT_THAT(error_of(kSpec, table), Fails(2, "decimal"));
  EXPECT_NEAR(fit_of(with_data("decimal: comma"), table).means.at(0).estimate, 1.617, 1e-12);
  EXPECT_NEAR(fit_of(with_data("decimal: point"), table).means.at(0).estimate, 1617, 1e-9);
}

TEST(TextTables, AShiftedOrUnclosedRowIsAnError) {
  EXPECT_THAT(error_of(kSpec, "t,y\nA,1\nA,2,5\nB,3\nB,5\n"), Fails(2, "data.csv:3"));
  EXPECT_THAT(error_of(kSpec, "t,y\nA,1\n\"A,2\nB,3\nB,5\n"), Fails(2, "quote"));
  EXPECT_THAT(error_of(kSpec, "t,y\nA,1\nA,4\nA;2.5\nB,3\nB,5\n"), Fails(2, "data.csv:4: \"A;2.5\" is one field"));
}

TEST(Columns, MatchLooselyOnlyIfOneFits) {
  expect_usual_table("t,Y,y\nA,0,1.5\nA,0,2.5\nB,0,-4\nB,0,\nB,0,0\n");
  EXPECT_THAT(error_of(kSpec, "t,y,y\nA,1,1\n"), Fails(2, "two columns"));
  EXPECT_THAT(error_of("response: yeild\ndesign: {name: one-way, treatment: t}", "t,yield\nA,1\n"),
              Fails(2, "Did you mean \"yield\""));
}

TEST(Levels, LookalikesStayApartWithAWarning) {
  const Analysis analysis = analysis_of(kSpec, "t,y\nAA,1\nAA,2\nAa,3\nAa,5\n1,2\n1,3\n1.0,7\n1.0,9\n");
  EXPECT_EQ(analysis.fits.at(0).means.size(), 4);
  EXPECT_THAT(analysis.warnings, AllOf(mentions("\"AA\" / \"Aa\""), mentions("\"1\" / \"1.0\"")));
}

TEST(Levels, OtherSpellingsOfOneWordAreWarnedOf) {
  for (const char* label : {"Re\u0301", "Ｒé", "Ré."}) {
    EXPECT_THAT(analysis_of(kSpec, fmt::format("t,y\nRé,1\nRé,2\n{},3\nB,5\nB,7\n", label)).warnings,
                mentions("spell them alike"));
  }
}

TEST(Levels, ATotalsRowIsWarnedOf) {
  EXPECT_THAT(analysis_of(kSpec, "t,y\nA,1\nA,2\nB,3\nB,5\nTotal,11\n").warnings, mentions("totals row"));
}

TEST(WideTables, AGridGivesTheResultOfALongTable) {
  const std::string spec = "response: y\ndesign: {name: rbd, treatment: t, block: r}\n";
  const FitResult wide =
      fit_of(spec + "data: {file: data.csv, stack: {columns: [A, B], as: t}}", ",A,B\n1,1,4\n2,2,\n3,5,7\n4,3,8\n");
  const FitResult tall = fit_of(spec, "r,t,y\n1,A,1\n1,B,4\n2,A,2\n2,B,\n3,A,5\n3,B,7\n4,A,3\n4,B,8\n");
  EXPECT_DOUBLE_EQ(wide.tests.back().f, tall.tests.back().f);
  EXPECT_EQ(wide.missing.at(0).row, 2);
}

}  // namespace
}  // namespace lacuna::test
