#include "tests/support/workbook.hpp"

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

TEST(Workbooks, OldAndDamagedOnesAreToldWhatToDo) {
  EXPECT_THAT(error_of(kSheetSpec, "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"), Fails(2, "Save it as .xlsx"));
  EXPECT_THAT(error_of(kSheetSpec, workbook("").substr(0, 300)), Fails(2, "not a whole .xlsx"));
}

}  // namespace
}  // namespace lacuna::test
