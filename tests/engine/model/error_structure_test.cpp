#include <set>

#include "tests/engine/model/modelled.hpp"

namespace lacuna::test {
namespace {

const std::string kBlocks = "design: {name: rbd, treatment: gen, block: rep}\n";
const std::string kSampled = crossed_csv({{"rep", 3}, {"gen", 4}, {"sample", 2}});

TEST(RandomKey, ATermOfTheDesignBecomesRandomAndAnyOtherIsAdded) {
  const Modelled model(kBlocks + "random: Gen + gen:rep + sample", kSampled);
  EXPECT_THAT(names_of(model.experiment.terms), ElementsAre("rep"));
  EXPECT_THAT(names_of(model.experiment.random), ElementsAre("gen", "gen:rep", "sample"));
  EXPECT_TRUE(model.experiment.random[0].is_treatment);
  EXPECT_FALSE(model.experiment.random[1].is_treatment);
  EXPECT_EQ(model.experiment.random[1].labels.at(1), "g1:r2");
  EXPECT_THAT(names_of(model.experiment.factors), ElementsAre("gen", "rep", "sample"));
}

TEST(RandomKey, NamesARoleOfSeveralColumnsByAllOfThem) {
  const Modelled model("design: {name: rbd, treatment: gen, block: [rep, sample]}\nrandom: rep / sample", kSampled);
  EXPECT_THAT(names_of(model.experiment.terms), ElementsAre("gen"));
  EXPECT_THAT(names_of(model.experiment.random), ElementsAre("rep", "rep:sample"));
}

TEST(RandomKey, ColumnsThatDifferInCaseAreNotMixedUp) {
  EXPECT_THAT(refusal_of(kBlocks + "random: Rep", crossed_csv({{"rep", 3}, {"gen", 4}, {"Rep", 2}})),
              Fails(2, "Rename"));
  EXPECT_THAT(refusal_of(kBlocks + "random: rep:harvester", kSampled), Fails(2, "no column \"harvester\""));
}

TEST(VariancesKey, TakesOneTermAndNoRepeatedMeasures) {
  EXPECT_EQ(Modelled(kBlocks + "variances: gen:rep", kSampled).experiment.errors.by.value().levels(), 12);
  EXPECT_THAT(refusal_of(kBlocks + "variances: gen * rep", kSampled), Fails(2, "takes one"));
  EXPECT_THAT(refusal_of(kBlocks + "variances: gen\nrepeated: {subject: rep, time: gen}", kSampled),
              Fails(2, "cannot be combined"));
}

const std::string kArms = "design: {name: one-way, treatment: arm}\n";
const std::string kVisits = "covariates: [age]\nrepeated: {subject: id, time: week, covariance: ar1}";

/// Each lost visit's levels, and its covariate.
std::multiset<std::string> lost_visits(const Modelled& model) {
  std::multiset<std::string> lost;
  for (std::size_t row = 0; row < model.experiment.rows; ++row) {
    if (model.data.states[row] != engine::State::missing) continue;
    std::string text;
    for (const std::string& level : model.experiment.row_levels(row)) text += level + " ";
    lost.insert(fmt::format("{}{}", text, model.experiment.terms[0].values[row]));
  }
  return lost;
}

TEST(RepeatedKey, EmptyCellsAbsentRowsAndAWideTableHaveTheSameLostVisits) {
  const std::string rows =
      "id,arm,age,week,y\n1,A,30,w10,3\n1,A,30,w2,1\n1,A,30,w6,2\n2,A,41,w2,4\n3,B,52,w6,5\n3,B,52,w2,7\n";
  const Modelled absent(kArms + kVisits, rows);
  const Modelled empty(kArms + kVisits, rows + "2,A,,w6,\n2,A,41,w10,\n3,B,,w10,\n");
  const Modelled wide(kArms + kVisits, "id,arm,age,w2,w6,w10\n1,A,30,1,2,3\n2,A,41,4,,\n3,B,52,7,5,\n",
                      ", stack: {columns: [w2, w6, w10], as: week}");
  for (const Modelled* model : {&absent, &empty, &wide}) {
    EXPECT_THAT(lost_visits(*model), ElementsAre("A 2 w10 41", "A 2 w6 41", "B 3 w10 52"));
    EXPECT_THAT(model->experiment.time()->labels, ElementsAre("w2", "w6", "w10"));
    EXPECT_THAT(model->warnings, IsEmpty());
  }
  const Modelled cells("design: {name: one-way, treatment: [arm, week]}\n" + kVisits,
                       rows + "4,B,9,w10,1\n4,B,9,w2,1\n");
  EXPECT_THAT(lost_visits(cells), ElementsAre("A/w10 2 w10 41", "A/w6 2 w6 41", "B/w10 3 w10 52", "B/w6 4 w6 9"));
}

TEST(RepeatedKey, AVisitWhoseTreatmentIsUnknownIsCountedButGetsNoRow) {
  const Modelled model(kArms + "repeated: {subject: id, time: week}",
                       "id,arm,week,y\n1,A,1,3\n1,B,2,1\n2,B,1,2\n2,A,2,4\n3,A,1,5\n");
  EXPECT_EQ(model.experiment.rows, 5);
  EXPECT_EQ(model.data.unplaced.size(), 1);
  EXPECT_THAT(model.warnings, mentions("id 3, week 2"));
}

TEST(RepeatedKey, ASubjectTwiceAtOneTimeIsRefusedWithBothLines) {
  const std::string csv = crossed_csv({{"arm", 2}, {"id", 3}, {"week", 3}});
  EXPECT_THAT(refusal_of(kArms + "repeated: {subject: id, time: week}", csv), Fails(2, "subject: [arm, id]"));
  EXPECT_THAT(refusal_of(kArms + "repeated: {subject: [arm, id], time: week}", csv + "a1,i2,w3,5\n"),
              Fails(2, "data.csv:20: arm:id \"a1:i2\" has a second row for week \"w3\"; the first is data.csv:7"));
}

TEST(RepeatedKey, Ar1NeedsTimesInOrderAndWarnsOfUnevenOnes) {
  const auto csv = [](const char* a, const char* b, const char* c) {
    return fmt::format("id,arm,week,y\n1,A,{0},1\n1,A,{1},2\n1,A,{2},4\n2,B,{0},3\n2,B,{1},9\n2,B,{2},5\n", a, b, c);
  };
  const std::string keys = kArms + "repeated: {subject: id, time: week, covariance: ar1}";
  const Modelled uneven(keys, csv("day 1.5", "day -7", "day 1.25"));
  EXPECT_THAT(uneven.experiment.time()->labels, ElementsAre("day -7", "day 1.25", "day 1.5"));
  EXPECT_THAT(uneven.warnings, mentions("unevenly spaced"));
  EXPECT_THAT(refusal_of(keys, csv("before", "during", "after")), Fails(2, "needs the times in order"));
}

TEST(RepeatedKey, AnUnstructuredCovarianceTakesInRandomSubjects) {
  const Modelled model(
      "design: {name: split-plot, plot: [arm, id], main: arm, sub: week}\nrepeated: {subject: [arm, id], time: week}",
      crossed_csv({{"arm", 2}, {"id", 4}, {"week", 3}}));
  EXPECT_THAT(model.experiment.random, IsEmpty());
  EXPECT_THAT(model.notes, mentions("part of the unstructured covariance"));
}

TEST(RepeatedKey, EmptyCellsAbsentRowsAndAWideTableGiveTheSameFit) {
  const std::string wide = read_file(source_file("examples/data/repeated.csv"));
  std::string empty = "patient,arm,baseline,week,score\n";
  std::string absent = empty;
  std::istringstream lines(wide.substr(wide.find('\n') + 1));
  for (std::string line; std::getline(lines, line);) {
    std::istringstream fields(line + ",");
    std::array<std::string, 7> cells;
    for (std::string& cell : cells) std::getline(fields, cell, ',');
    for (int visit = 1; visit <= 4; ++visit) {
      const std::string row =
          fmt::format("{},{},{},week {},{}\n", cells[0], cells[1], cells[2], 2 * visit, cells[2 + visit]);
      empty += row;
      absent += cells[2 + visit].empty() ? "" : row;
    }
  }
  const auto estimates = [](const std::string& data, const std::string& csv) {
    const FitResult fit =
        fit_of("data: {file: data.csv" + data +
                   "}\nresponse: score\ncovariates: baseline\n"
                   "design: {name: factorial, factors: [arm, week]}\nrepeated: {subject: patient, time: week}",
               csv);
    std::map<std::vector<std::string>, std::pair<double, double>> found{{{}, {fit.tests.back().f, fit.tests.back().p}}};
    for (const MissingValue& lost : fit.missing) found[lost.levels] = {lost.estimate, lost.upper};
    return found;
  };
  const auto expected = estimates(", stack: {columns: [week 2, week 4, week 6, week 8], as: week}", wide);
  ASSERT_EQ(expected.size(),
            1 + std::count(empty.begin(), empty.end(), '\n') - std::count(absent.begin(), absent.end(), '\n'));
  for (const std::string& csv : {empty, absent}) {
    const auto found = estimates("", csv);
    ASSERT_EQ(found.size(), expected.size());
    for (const auto& [visit, figures] : expected)
      EXPECT_THAT(found.at(visit), testing::Pair(IsNear(figures.first, 1e-6), IsNear(figures.second, 1e-6)));
  }
}

}  // namespace
}  // namespace lacuna::test
