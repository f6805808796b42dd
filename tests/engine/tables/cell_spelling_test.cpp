#include "engine/tables/cell_spelling.hpp"

#include "engine/tables/table.hpp"
#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

using engine::State;

engine::NumberColumn column_of(const std::string& cells) {
  std::string text = "t\ty\nA\t";
  for (const char c : cells) text += c == '|' ? "\nA\t" : std::string(1, c);
  const engine::ColumnRequest request{{{"t", ""}}, {{"y", ""}}};
  return engine::read_table(engine::open_data(text, {}, {"t", "y"}), {}, request).numbers.at(0);
}

TEST(Cells, LaboratoriesSpellOneBoundInManyWays) {
  for (const char* text : {"<0.25", "< .25", "≤0,25", "ND<0.25", "n.d. < 0.25", "ND (<0.25)", "ND(0.25)", "<0.25 U",
                           "<LOQ (0.25)", "BDL <0.25", "<0.25%"}) {
    const engine::CellSpelling cell = engine::read_cell(text);
    EXPECT_EQ(cell.state, State::below) << text;
    EXPECT_EQ(cell.number.value, 0.25) << text;
  }
  EXPECT_EQ(engine::read_cell("TNTC (>300)").state, State::above);
}

TEST(Cells, WhatOnlyResemblesABoundIsNoValue) {
  for (const char* text :
       {"0.6 U", "0.25<", "5<6", "<<1", "ND>3", "<5 kg", "1...2", "1..", "..2", "1..2..3", "%", "<1..2", "<"})
    EXPECT_FALSE(engine::read_cell(text).is_value()) << text;
}

TEST(Cells, AnIntervalKeepsBothEndsUnderTheColumnsDecimalMark) {
  const engine::NumberColumn column = column_of("0,05..0,2|1.000,5|1.200 .. 2.500|-2..-1|3,5..3,5");
  EXPECT_THAT(column.states,
              ElementsAre(State::between, State::observed, State::between, State::between, State::observed));
  EXPECT_THAT(column.values, ElementsAre(0.05, 1000.5, 1200, -2, 3.5));
  EXPECT_THAT(column.uppers, ElementsAre(0.2, testing::_, 2500, -1, testing::_));
  EXPECT_THAT(column_of("1|2..2").uppers, IsEmpty());
}

TEST(Cells, ReversedEndsAreAnErrorAndADoubledPointIsWarnedOf) {
  EXPECT_THAT(column_of("1|12..5").error->what(),
              HasSubstr(":3: \"12..5\" in column y is an interval whose ends are reversed"));
  EXPECT_THAT(column_of("3.5|3..7|4.1").warnings, mentions("typed twice"));
}

TEST(Cells, PercentagesAreTheirNumbers) {
  const engine::NumberColumn column = column_of("45%|7,5 %|0");
  EXPECT_THAT(column.values, ElementsAre(45, 7.5, 0));
  EXPECT_THAT(column.warnings, IsEmpty());
  EXPECT_THAT(column_of("45%|0.5").warnings, mentions("mixes percentages"));
}

TEST(Cells, ANonDetectIsToldHowToBeABoundAndNotToBeLost) {
  for (const auto& [text, advice] : {std::pair{"0.6 U", "<0.6"}, {"BDL", "below: 0.05"}, {"TNTC", ">300"}}) {
    EXPECT_THAT(column_of(std::string("1|") + text).error->what(),
                AllOf(HasSubstr(advice), Not(HasSubstr("data.missing"))));
  }
}

}  // namespace
}  // namespace lacuna::test
