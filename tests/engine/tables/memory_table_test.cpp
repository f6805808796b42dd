#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

using Numbers = std::vector<double>;
using Texts = std::vector<std::string>;

const std::string kFrameSpec = "response: y\ndesign: {name: one-way, treatment: t}\n";
const DataColumn kGroups{"t", Texts{"A", "A", "A", "B", "B", "B"}};

Analysis of_frame(const std::vector<DataColumn>& table, const std::string& keys = "") {
  return analyse(kFrameSpec + keys, table).analyses.at(0);
}

std::string frame_error(const std::vector<DataColumn>& table, const std::string& keys = "") {
  return error_of([&] { of_frame(table, keys); });
}

TEST(MemoryTables, RowsAreThoseOfTheFrameWhateverIsSkipped) {
  const Analysis analysis = of_frame({{"t", Texts{"A", "", "A", "A", "A", "B", "B"}},
                                      {"y", Numbers{1, kNull, 50, 2, kNull, 4, 7}},
                                      {"year", Numbers{2024, 2024, 2023, 2024, 2024, 2024, 2024}}},
                                     "data: {where: {year: 2024}}");
  const MissingValue hole = analysis.fits.at(0).missing.at(0);
  EXPECT_EQ(hole.row, 5);
  EXPECT_EQ(hole.line, 5);
  EXPECT_NEAR(hole.estimate, 1.5, 1e-12);
  EXPECT_THAT(analysis.notes, mentions("no level for some role: row 2."));
}

TEST(MemoryTables, MessagesNameTheRow) {
  EXPECT_THAT(frame_error({kGroups, {"y", Texts{"1", "2", "3", "4", "x", "6"}}}),
              Fails(2, "row 5 of the table: \"x\""));
  EXPECT_THAT(frame_error({kGroups, {"y", Numbers{1, HUGE_VAL, 3, 4, 5, 6}}}), Fails(2, "row 2 of the table: \"inf\""));
  EXPECT_THAT(frame_error({kGroups, {"y", Numbers{1, 2, -3, 4, 5, 6}}}, "transform: log"),
              Fails(2, "row 3 of the table"));
}

TEST(MemoryTables, MalformedColumnsAreRefused) {
  const DataColumn y{"y", Numbers{1, 2, 3, 4, 5, 7}};
  EXPECT_THAT(frame_error({kGroups, {"y", Numbers{1, 2}}}), Fails(2, "has 2 values"));
  EXPECT_THAT(frame_error({{"t", Numbers{0, 0, 0, 1, 1, 2}, {"A", "B"}}, y}), Fails(2, "2 in row 6"));
  EXPECT_THAT(frame_error({kGroups, {"y", y.values, {}, {1}}}), Fails(2, "upper ends"));
  EXPECT_THAT(frame_error({{"t", Texts{"A", "A", "A", "B", "B", "\xff"}}, y}), Fails(2, "UTF-8"));
  EXPECT_THAT(frame_error({{"t", Texts{}}, {"y", Numbers{}}}), Fails(2, "no rows"));
}

TEST(MemoryTables, BoundsAsTextAsLevelsOrAsEndsGiveTheFitOfAFile) {
  const std::string keys = "estimators: [em-ml]\ntests: {draws: 0}\nintervals: t\n";
  const FitResult file = fit_of(kFrameSpec + keys, "t,y\nA,<1\nA,2.125\nA,1..3\nB,4\nB,>6\nB,5\n");
  const Texts cells{"<1", "2.125", "1..3", "4", ">6", "5"};
  for (const DataColumn& y :
       {DataColumn{"y", cells}, DataColumn{"y", Numbers{0, 1, 2, 3, 4, 5}, cells},
        DataColumn{"y", Numbers{-HUGE_VAL, 2.125, 1, 4, 6, 5}, {}, {1, 2.125, 3, 4, HUGE_VAL, 5}}}) {
    const Analysis analysis = of_frame({kGroups, y}, keys);
    EXPECT_EQ(analysis.observed, 3);
    EXPECT_EQ(analysis.fits.at(0).sigma, file.sigma);
  }
}

TEST(MemoryTables, NumbersAreLevelsToFifteenDigits) {
  const FitResult fit = of_frame({{"t", Numbers{0.1 + 0.2, 0.3, 1e6, 1e6}}, {"y", Numbers{1, 2, 4, 7}}}).fits.at(0);
  ASSERT_EQ(fit.means.size(), 2);
  EXPECT_EQ(fit.means[0].level, "0.3");
  EXPECT_EQ(fit.means[1].level, "1000000");
}

}  // namespace
}  // namespace lacuna::test
