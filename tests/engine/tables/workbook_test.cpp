#include "tests/support/workbook.hpp"

#include <cmath>

#include "engine/tables/xlsx/number_format.hpp"
#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

const std::string kSheetSpec = "response: y\ndesign: {name: one-way, treatment: t}\n";

/// Two dates as levels, and `cell` as the third value of the first.
std::string sheet(const std::string& cell) {
  const auto row = [](int day, const std::string& value) {
    return fmt::format(R"(<row><c s="1"><v>{}</v></c>{}</row>)", day, value);
  };
  return R"(<sheetData><row><c t="s"><v>0</v></c><c t="inlineStr"><is><t>y</t></is></c></row>)" +
         row(45000, "<c><v>1</v></c>") + row(45000, "<c><v>2</v></c>") + row(45000, cell) +
         row(45001, "<c><v>4</v></c>") + row(45001, "<c><v>7</v></c>") + "</sheetData>";
}

std::string workbook(const std::string& cell) {
  return zip_of(workbook_parts({{"Notes", ""}, {"Data", sheet(cell)}}, {"t"}));
}

TEST(Workbooks, FormulasGiveTheirSavedValuesAndDatesAreLevels) {
  const AdjustedMean mean = fit_of(kSheetSpec, workbook("<c><f>2*3</f><v>6</v></c>")).means.at(0);
  EXPECT_EQ(mean.level, "2023-03-15");
  EXPECT_NEAR(mean.estimate, 3, 1e-12);
}

TEST(Workbooks, OnlyTheErrorCellNaIsALostValue) {
  EXPECT_EQ(analysis_of(kSheetSpec, workbook(R"(<c t="e"><v>#N/A</v></c>)")).missing, 1);
  EXPECT_THAT(error_of(kSheetSpec, workbook(R"(<c t="e"><v>#DIV/0!</v></c>)")), Fails(2, "[Data]:4: \"#DIV/0!\""));
  EXPECT_THAT(error_of(kSheetSpec, workbook("<c><f>2*3</f></c>")), Fails(2, "no saved value"));
  EXPECT_THAT(error_of(kSheetSpec, workbook(R"(<c s="1"><v>45000</v></c>)")), Fails(2, "not a number"));
}

TEST(Workbooks, TwoSheetsThatFitNeedAChoice) {
  const std::string bytes =
      zip_of(workbook_parts({{"2023", sheet("<c><v>3</v></c>")}, {"2024", sheet("<c><v>6</v></c>")}}, {"t"}));
  EXPECT_THAT(error_of(kSheetSpec, bytes), Fails(2, "sheet:"));
  EXPECT_NEAR(fit_of(kSheetSpec + "data: {file: data.csv, sheet: 2024}", bytes).means.at(0).estimate, 3, 1e-12);
  EXPECT_THAT(error_of(kSheetSpec + "data: {file: data.csv, sheet: 2025}", bytes), Fails(2, "2023 and 2024"));
}

/// A sheet whose last two rows have the levels `first` and `second`, and the values 4 and `value`.
Parts with_levels(const std::string& first, const std::string& second, const std::string& value = "<c><v>7</v></c>",
                  const std::string& code = "0%") {
  const std::string rows = fmt::format(
      R"(<sheetData><row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row><row><c><v>9</v></c><c><v>1</v></c></row>)"
      R"(<row><c><v>9</v></c><c><v>2</v></c></row><row>{}<c><v>4</v></c></row><row>{}{}</row></sheetData>)",
      first, second, value);
  return workbook_parts({{"Data", rows}}, {"t", "y"}, code);
}

std::string level_of(const Parts& parts) {
  const FitResult fit = fit_of(kSheetSpec, zip_of(parts));
  EXPECT_EQ(fit.means.size(), 2);
  return fit.means.back().level;
}

std::string inline_text(const std::string& xml) { return R"(<c t="inlineStr"><is><t>)" + xml + "</t></is></c>"; }

Parts& insert_before(Parts& parts, const std::string& part, const std::string& place, const std::string& text) {
  parts.at(part).insert(parts.at(part).find(place), text);
  return parts;
}

const std::string kEight = "<c><v>8</v></c>";

TEST(Workbooks, TwoSpellingsOfOneCellAreOneLevel) {
  EXPECT_EQ(level_of(with_levels(R"(<c t="b"><v>false</v></c>)", R"(<c t="b"><v>0</v></c>)")), "FALSE");
  EXPECT_EQ(level_of(with_levels(inline_text("N<![CDATA[&]]> <![CDATA[P]]><!-- -->K"), inline_text("N&amp; PK"))),
            "N& PK");
  EXPECT_EQ(level_of(with_levels(inline_text("_xD83C__xDF3E_"), R"(<c t="str"><v>_xD83C__xDF3E_</v></c>)")),
            "\U0001F33E");
  EXPECT_EQ(level_of(with_levels(inline_text("_xD83C_a_x005F_x0041_"), inline_text("\ufffda_x005F_x0041_"))),
            "\ufffda_x0041_");
  EXPECT_EQ(level_of(with_levels("<c><v>0.33333333333333331</v></c>", "<c><v>0.333333333333333</v></c>")),
            "0.333333333333333");
}

TEST(Workbooks, APartsNameMayBePercentEncodedOnEitherSide) {
  for (const auto& [link, entry] : {std::pair{"a%20b", "a b"}, {"a b", "a%20b"}, {"a%20b", "a%20b"}}) {
    Parts parts = with_levels(kEight, kEight);
    parts[fmt::format("xl/{}sheet0.xml", entry)] = parts.extract("xl/sheet0.xml").mapped();
    EXPECT_EQ(level_of(insert_before(parts, "xl/_rels/workbook.xml.rels", "sheet0.xml", link)), "8");
  }
}

TEST(Workbooks, FormulasThatWereNeverCalculatedAreRefused) {
  const auto uncalculated = [](Parts parts) {
    return zip_of(insert_before(parts, "xl/workbook.xml", "</workbook>", R"(<calcPr fullCalcOnLoad="1"/>)"));
  };
  const std::string zero = "<c><f>A1-A2</f><v>0</v></c>";
  EXPECT_THAT(error_of(kSheetSpec, uncalculated(with_levels(kEight, kEight, zero))),
              Fails(2, ":5: \"=A1-A2\" in column y"));
  EXPECT_THAT(error_of(kSheetSpec, uncalculated(with_levels(zero, zero))), Fails(2, "save it again"));
  EXPECT_NEAR(fit_of(kSheetSpec, zip_of(with_levels(kEight, kEight, zero))).means.at(1).estimate, 2, 1e-12);
  Parts calculated = with_levels(kEight, kEight, zero);
  insert_before(calculated, "xl/sheet0.xml", "<v>4</v>", "<f>2*2</f>");
  EXPECT_THAT(error_of(kSheetSpec, uncalculated(calculated)), Fails(2, "=A1-A2"));
  EXPECT_NEAR(
      fit_of(kSheetSpec, uncalculated(with_levels(kEight, kEight, "<c><f>2*3</f><v>6</v></c>"))).means.at(1).estimate,
      5, 1e-12);
}

TEST(Workbooks, ASignThatOnlyTheFormatShowsIsABound) {
  const Parts parts = with_levels(kEight, kEight, R"(<c s="3"><v>5</v></c>)", R"("&lt;"0.00)");
  EXPECT_EQ(analysis_of(kSheetSpec + "estimators: [em-ml]\ntests: {draws: 0}\nintervals: t", zip_of(parts)).censored,
            1);
}

TEST(Workbooks, PercentagesByFormatAreFractionsUnlessTheSpecOrTheColumnSaysOtherwise) {
  const auto percentages = [](const std::string& last) {
    std::string rows = R"(<sheetData><row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>)";
    for (const char* value : {"0.25", "0.25"})
      rows += fmt::format(R"(<row>{}<c s="3"><v>{}</v></c></row>)", kEight, value);
    rows += R"(<row><c><v>9</v></c><c s="3"><v>0.5</v></c></row><row><c><v>9</v></c>)" + last + "</row></sheetData>";
    return zip_of(workbook_parts({{"Data", rows}}, {"t", "y"}));
  };
  const std::string shown = percentages(R"(<c s="3"><v>0.6</v></c>)");
  EXPECT_NEAR(fit_of(kSheetSpec, shown).means.at(0).estimate, 0.25, 1e-12);
  EXPECT_THAT(analysis_of(kSheetSpec, shown).notes, mentions("column y shows percentages"));
  EXPECT_NEAR(fit_of(kSheetSpec + "transform: logit\npercent: true", shown).means.at(0).estimate, -std::log(3), 1e-12);
  EXPECT_NEAR(fit_of(kSheetSpec, percentages(inline_text("60%"))).means.at(1).estimate, 55, 1e-12);
  EXPECT_THAT(analysis_of(kSheetSpec, percentages("<c><v>60</v></c>")).warnings, mentions("mixes percentages"));
}

TEST(Workbooks, HiddenRowsAreAnalysedAndToldOf) {
  Parts parts = with_levels(kEight, kEight);
  const Analysis analysis =
      analysis_of(kSheetSpec, zip_of(insert_before(parts, "xl/sheet0.xml", ">" + kEight, R"( hidden="true")")));
  EXPECT_EQ(analysis.observed, 4);
  EXPECT_THAT(analysis.warnings, mentions("1 hidden row (line 4)"));
}

TEST(Workbooks, AHiddenSheetIsReadOnlyByName) {
  const auto hiding_first = [](const std::string& second) {
    Parts parts = workbook_parts({{"Old", sheet("<c><v>3</v></c>")}, {"New", second}}, {"t"});
    return zip_of(insert_before(parts, "xl/workbook.xml", R"(r:id="r0")", R"(state="veryHidden" )"));
  };
  const std::string both = hiding_first(sheet("<c><v>6</v></c>"));
  EXPECT_NEAR(fit_of(kSheetSpec + "data: {file: data.csv, sheet: 1}", both).means.at(0).estimate, 3, 1e-12);
  EXPECT_NEAR(fit_of(kSheetSpec + "data: {file: data.csv, sheet: Old}", both).means.at(0).estimate, 2, 1e-12);
  EXPECT_THAT(error_of(kSheetSpec, hiding_first("")), Fails(2, "only the hidden sheet \"Old\""));
}

TEST(NumberFormats, ShowWhatTheNumberMeans) {
  struct Case {
    const char* code;
    double number;
    const char* shown;
  };
  for (const Case& c :
       {Case{"[h]:mm:ss", 2, "48:00:00"}, Case{"[mm]:ss", -0.5, "-12:00:00"},
        Case{"mm:ss.0", 1.5 / 86400, "00:00:01.500"}, Case{"mmm", 45000, "2023-03-15"},
        Case{"[$-409]d/m/yy h:mm", 45000.25, "2023-03-15 06:00:00"}, Case{R"(0.0" days")", 2, "2"},
        Case{R"([Red]General\m)", 2, "2"}, Case{R"(\<0.00)", 0.05, "<0.05"},
        Case{R"("ND < "General" mg")", 0.05, "<0.05"}, Case{"≥0", 300, ">300"},
        Case{R"([<0.05]"<0.05";0.00)", 0.01, "<0.05"}, Case{R"([<0.05]"<0.05";0.00)", 0.07, "0.07"},
        Case{R"([<=1]"<"0.0)", 2, "2"}, Case{R"(0.0;-0.0;"ND")", 0, "ND"}, Case{R"(0.0;(0.0);"-")", 0, "0"},
        Case{R"("U"0)", 2, "2"}, Case{R"(0.0" U")", 0.6, "0.6 U"}, Case{"h:mm", 1.5, "36:00:00"}}) {
    EXPECT_EQ(engine::NumberFormat(c.code).show(c.number, false).text, c.shown) << c.code;
  }
  EXPECT_EQ(engine::NumberFormat::built_in(20).show(0.25, true).text, "06:00:00");
  EXPECT_EQ(engine::NumberFormat::built_in(14).show(0, true).text, "1904-01-01");
}

TEST(Workbooks, OldAndDamagedOnesAreToldWhatToDo) {
  EXPECT_THAT(error_of(kSheetSpec, "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"), Fails(2, "Save it as .xlsx"));
  EXPECT_THAT(error_of(kSheetSpec, workbook("").substr(0, 300)), Fails(2, "not a whole .xlsx"));
}

}  // namespace
}  // namespace lacuna::test
