#include "tests/support/layouts.hpp"

namespace lacuna::test {
namespace {

TEST(InitReading, LabelsTypedOnceAreFilledDown) {
  const Suggestion suggestion = suggest_for_table(layout("block,variety,notes,y", {3, 4}, [](auto& i) {
    return fmt::format("{},V{},{}", i[1] == 0 ? std::to_string(i[0] + 1) : "", i[1], i[1] == 0 ? "wet" : "");
  }));
  EXPECT_THAT(suggestion.spec, HasSubstr("fill-down: [block]\n"));
  EXPECT_EQ(suggestion.model, "{name: rbd, treatment: variety, block: block}");
}

TEST(InitReading, TraitsInRowsAreAnalysedOneAtATime) {
  for (const std::string column : {"trait", "variable"}) {
    const Suggestion suggestion =
        suggest_for_table(layout("block,variety," + column + ",value", {3, 3, 2}, [](auto& i) {
          return fmt::format("{},V{},{}", i[0], i[1], i[2] == 0 ? "height" : "yield");
        }));
    EXPECT_THAT(suggestion.spec, HasSubstr("where: {" + column + ": yield}"));
    EXPECT_EQ(suggestion.model, "{name: rbd, treatment: variety, block: block}");
    EXPECT_THAT(suggestion.doubts, mentions("yield and height"));
  }
}

TEST(InitReading, BorderPlotsWithNoBlockAreLeftOutAloud) {
  const Suggestion suggestion = suggest_for_table(layout("block,trt,y", {3, 4}) + ",L1,22.5\n");
  EXPECT_THAT(suggestion.spec, HasSubstr("where: {block: [L1, L2, L3]}"));
  EXPECT_THAT(suggestion.doubts, mentions("no block"));
}

TEST(InitReading, AFarCodeMarksALostValue) {
  EXPECT_THAT(suggest_for_table(layout("block,trt,y", {3, 4}) + "L4,L1,-999\n").spec, HasSubstr("missing: [\"-999\"]"));
  EXPECT_THAT(suggest_for_table("trt,y\nA,950\nA,999\nB,1020\nB,1100\n").spec, Not(HasSubstr("missing")));
}

std::string wide_visits(const std::string& header, bool has_subjects) {
  return layout(header, {12}, [&](auto& i) {
    return fmt::format("{}D{},{}.5,{}.25", has_subjects ? fmt::format("{},", i[0] + 1) : "", i[0] % 2,
                       randomized(i[0], 12, 1), randomized(i[0], 12, 2));
  });
}

TEST(InitWide, AColumnForEachVisitIsRepeatedMeasures) {
  const Suggestion suggestion = suggest_for_table(wide_visits("id,diet,week1,week2,week3", true));
  EXPECT_THAT(suggestion.spec, HasSubstr("stack: {columns: [week1, week2, week3], as: week}"));
  EXPECT_EQ(suggestion.model,
            "{name: factorial, factors: [diet, week]}; repeated: {subject: id, time: week, covariance: unstructured}");
  EXPECT_THAT(suggestion.doubts, IsEmpty());
}

TEST(InitWide, VisitsWithoutSubjectsAreNotTakenAsReplicates) {
  const Suggestion suggestion = suggest_for_table(wide_visits("diet,week1,week2,week3", false));
  EXPECT_THAT(suggestion.spec, Not(HasSubstr("stack:")));
  EXPECT_THAT(suggestion.doubts, mentions("no column names each row's subject"));
}

TEST(InitWide, SeparateResponsesAreNotStacked) {
  EXPECT_THAT(suggest_for_table(wide_visits("id,diet,height,protein,yield", true)).spec,
              HasSubstr("\nresponse: yield\n"));
}

/// The statuses are those of the lowest values, the middle ones and the highest.
std::string with_status(const std::string& names, const std::array<const char*, 3>& statuses) {
  std::string table = "reach," + names + "\n";
  for (int row = 0; row < 12; ++row)
    table += fmt::format("R{},{:.2f},{}\n", row % 2, 1 + 0.5 * row + 0.07 * row * (row % 3),
                         statuses[row < 2    ? 0
                                  : row < 10 ? 1
                                             : 2]);
  return table;
}

TEST(InitCensoring, SignsAndCodesAreReadWithoutDoubt) {
  const Suggestion signs = suggest_for_table(with_status("copper,s", {"<", "", ">"}));
  EXPECT_THAT(signs.spec, HasSubstr("\ncensoring: {column: s, left: [\"<\"], right: [\">\"]}\nestimators: [em-ml]"));
  EXPECT_THAT(signs.doubts, IsEmpty());
}

TEST(InitCensoring, AFlagTakesItsSideFromTheValues) {
  const Suggestion low = suggest_for_table(with_status("copper,censored", {"TRUE", "FALSE", "FALSE"}));
  EXPECT_THAT(low.spec, HasSubstr("\ncensoring: {column: censored, left: [TRUE]}"));
  EXPECT_THAT(low.doubts, mentions("below"));
  EXPECT_THAT(suggest_for_table(with_status("copper,event", {"1", "1", "0"})).spec,
              HasSubstr("\ncensoring: {column: event, right: [0]}"));
}

TEST(InitCensoring, AVarietyCalledNdIsNoStatus) {
  EXPECT_EQ(suggest_for_table("zz,y\nND,1.5\nND,2.5\nSD,3.1\nSD,4\n").model, "{name: one-way, treatment: zz}");
}

}  // namespace
}  // namespace lacuna::test
