#include "tests/support/layouts.hpp"

namespace lacuna::test {
namespace {

std::string plot_in_field(int row, int column, int seed) {
  return fmt::format("{},{},R{},G{}", row + 1, column + 1, row / 2,
                     randomized(row % 2 * 4 + column, 8, seed + row / 2));
}

TEST(InitOffers, AFieldWherePlotsHaveRowsAndColumns) {
  const auto field = [](auto& i) { return plot_in_field(i[0], i[1], 0); };
  EXPECT_THAT(suggest_for_table(layout("row,col,rep,gen,y", {6, 4}, field)).further,
              ElementsAre("{name: rbd, treatment: gen, block: rep}; spatial: {row: row, column: col}"));
  const auto fields = [](auto& i) { return fmt::format("S{},{}", i[0], plot_in_field(i[1], i[2], 10 * i[0])); };
  EXPECT_THAT(suggest_for_table(layout("site,row,col,rep,gen,y", {3, 6, 4}, fields)).further,
              ElementsAre(testing::EndsWith("spatial: {row: row, column: col, by: site}")));
}

TEST(InitOffers, NoFieldWhereRowsStartAgainInEachReplicate) {
  const auto replicates = [](auto& i) {
    return fmt::format("{},{},R{},G{}", i[1] + 1, i[2] + 1, i[0], randomized(3 * i[1] + i[2], 9, i[0]));
  };
  EXPECT_THAT(suggest_for_table(layout("row,col,rep,gen,y", {3, 3, 3}, replicates)).further, IsEmpty());
}

TEST(InitOffers, ALineForEachSubjectAtNumericTimes) {
  const auto days = [](auto& i) { return fmt::format("R{},D{},{}", i[0], i[0] % 2, 7 * i[1]); };
  EXPECT_THAT(suggest_for_table(layout("rat,diet,day,y", {12, 4}, days)).further,
              ElementsAre("{name: one-way, treatment: diet}; covariates: [day, day:diet]; random: (day | rat)"));
  EXPECT_THAT(suggest_for_table(layout("diet,animal,day,y", {2, 4, 3})).further, IsEmpty());
}

TEST(InitOffers, ABaselineAtEachVisit) {
  const auto visits = [](auto& i) {
    return fmt::format("P{},A{},V{},{}", i[0], i[0] % 2, i[1] + 1, 20.5 + 0.37 * i[0]);
  };
  EXPECT_THAT(
      suggest_for_table(layout("patient,arm,visit,baseline,y", {16, 3}, visits)).further,
      ElementsAre(
          "{name: factorial, factors: [arm, visit]}; covariates: [baseline, baseline:visit]; repeated: "
          "{subject: patient, time: visit, covariance: [unstructured, {name: toeplitz, heterogeneous: true}]}"));
}

}  // namespace
}  // namespace lacuna::test
