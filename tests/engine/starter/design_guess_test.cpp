#include "tests/support/layouts.hpp"

namespace lacuna::test {
namespace {

/// The model of a layout that leaves no doubt.
std::string sure_model(const std::string& table) {
  const Suggestion suggestion = suggest_for_table(table);
  EXPECT_THAT(suggestion.doubts, IsEmpty());
  return suggestion.model;
}

TEST(InitBlocks, AreFoundInSeveralLanguages) {
  for (const auto& [block, treatment, response] :
       std::vector<std::array<std::string, 3>>{{"Wiederholung", "Sorte", "Ertrag"},
                                               {"bloque", "tratamiento", "rendimiento"},
                                               {"Répétition", "Variété", "Rendement"},
                                               {"tekerrür", "çeşit", "verim"},
                                               {"区组", "品种", "产量"},
                                               {"Rep No.", "EntryName", "Yield (t/ha)"}}) {
    // The blocks are more, and come last, so that only the names can tell them from the treatments.
    const std::string model = sure_model(layout(treatment + "," + block + "," + response, {3, 5}));
    EXPECT_THAT(model, testing::ContainsRegex("name: rbd, treatment: \"?" + treatment));
  }
}

TEST(InitBlocks, ReplicatesCountedInUnequalGroupsAreNoBlocks) {
  EXPECT_EQ(
      sure_model(layout("group,rep,y", {3, 9},
                        [](auto& i) { return i[1] < 3 * (i[0] + 1) ? fmt::format("G{},{}", i[0], i[1] + 1) : ""; })),
      "{name: one-way, treatment: group}");
}

TEST(InitBlocks, AnAugmentedDesignComparesItsEntriesThoughFewRepeat) {
  EXPECT_EQ(
      sure_model(layout("block,entry,y", {4, 15},
                        [](auto& i) { return fmt::format("{},E{}", i[0], i[1] < 3 ? i[1] : 100 * i[0] + i[1]); })),
      "{name: rbd, treatment: entry, block: block}");
}

TEST(InitBlocks, ALatticeHasRandomBlocksWithinReplicates) {
  const auto lattice = [](auto& i) {
    return fmt::format("{},B{},G{}", i[0], i[1], 5 * i[2] + (i[1] + i[0] * i[2]) % 5);
  };
  EXPECT_EQ(sure_model(layout("rep,block,gen,y", {3, 5, 5}, lattice)),
            "{name: rbd, treatment: gen, block: rep}; random: rep:block");
  EXPECT_THAT(sure_model(layout("rep,zz,gen,y", {3, 5, 5}, lattice)), HasSubstr("random: rep:zz"));
}

TEST(InitBlocks, SubsamplesAreNoReplicates) {
  const std::string model = "{name: rbd, treatment: trt, block: block}; random: block:trt";
  EXPECT_EQ(sure_model(layout("block,trt,plant,y", {3, 4, 2})), model);
  const Suggestion unnumbered =
      suggest_for_table(layout("block,trt,y", {3, 4, 2}, [](auto& i) { return fmt::format("{},T{}", i[0], i[1]); }));
  EXPECT_EQ(unnumbered.model, model);
  EXPECT_THAT(unnumbered.doubts, mentions("subsamples"));
  EXPECT_THAT(unnumbered.alternatives, ElementsAre("{name: rbd, treatment: trt, block: block}"));
  EXPECT_THAT(sure_model(layout("diet,tank,y", {3, 3, 4},
                                [](auto& i) { return fmt::format("D{},{}", i[0], 3 * i[0] + i[1]); })),
              testing::StartsWith("{name: one-way, treatment: diet}; random: tank"));
}

TEST(InitSquares, ReplicatedSquaresKeepTheirOwnRowsAndColumns) {
  EXPECT_EQ(sure_model(layout(
                "site,row,col,gen,y", {2, 4, 4},
                [](auto& i) { return fmt::format("S{},{},{},G{}", i[0], i[1], i[2], (i[0] + i[1] + i[2]) % 4); })),
            "{name: lsd, treatment: gen, row: [site, row], column: [site, col]}");
}

TEST(InitSquares, AYoudenSquareHasBothDirections) {
  EXPECT_EQ(sure_model(layout("row,col,trt,y", {3, 7},
                              [](auto& i) {
                                return fmt::format("{},{},T{}", i[0], i[1], (i[1] + Counters{0, 1, 3}[i[0]]) % 7);
                              })),
            "{name: general, treatments: trt, blocks: row + col}");
}

TEST(InitSquares, AMistypedLetterIsNamed) {
  const auto square = [](auto& i) {
    return fmt::format("{},{},T{}", i[0], i[1], (i[0] + i[1] + (i[0] == 2 && i[1] == 2 ? 1 : 0)) % 5);
  };
  EXPECT_THAT(starter_spec_with_doubts(Folder().write("data.csv", layout("row,col,trt,y", {5, 5}, square))).doubts,
              mentions("Latin square"));
}

TEST(InitField, RowsAndColumnsAreBlocksOnlyIfTheyWereBalanced) {
  const auto trial = [](const std::function<int(const Counters&)>& entry) {
    return layout("rep,row,col,gen,y", {3, 5, 5},
                  [&](auto& i) { return fmt::format("{},{},{},G{}", i[0], i[1], i[2], entry(i)); });
  };
  // A lattice square: no two entries share a line twice.
  const auto balanced = [](const Counters& i) {
    return i[0] == 0 ? 5 * i[1] + i[2] : 5 * ((i[1] + i[2]) % 5) + ((2 * i[0] - 1) * i[1] + 2 * i[0] * i[2]) % 5;
  };
  EXPECT_EQ(sure_model(trial(balanced)), "{name: rbd, treatment: gen, block: rep}; random: rep:row + rep:col");
  EXPECT_EQ(sure_model(trial([](auto& i) { return randomized(5 * i[1] + i[2], 25, i[0]); })),
            "{name: rbd, treatment: gen, block: rep}");
}

TEST(InitFactorial, InBlocksItMayBeASplitPlotAndBothDesignsRun) {
  const Suggestion suggestion = suggest_for_table(layout("block,irrigation,variety,y", {3, 2, 3}));
  EXPECT_EQ(suggestion.model, "{name: factorial, factors: [irrigation, variety], block: block}");
  EXPECT_THAT(suggestion.doubts, ElementsAre(HasSubstr("main plots")));
  EXPECT_THAT(suggestion.spec, HasSubstr("# CHECK: The table cannot show"));
  EXPECT_THAT(suggestion.alternatives,
              ElementsAre("{name: split-plot, block: block, main: irrigation, sub: variety}",
                          "{name: strip-plot, block: block, horizontal: irrigation, vertical: variety}"));
}

TEST(InitFactorial, KeepsEveryInteractionThatLeavesAnError) {
  EXPECT_EQ(sure_model(layout("a,b,y", {2, 2, 2}, [](auto& i) { return fmt::format("A{},B{}", i[0], i[1]); })),
            "{name: factorial, factors: [a, b]}");
  EXPECT_EQ(sure_model(layout("a,b,c,y", {3, 3, 2})), "{name: factorial, factors: [a, b, c], order: 2}");
  EXPECT_EQ(sure_model(layout("dose,spacing,y", {3, 4})), "{name: factorial, factors: [dose, spacing], order: 1}");
}

TEST(InitFactorial, ACodeForTheCombinationsGivesWayToTheFactors) {
  EXPECT_EQ(
      sure_model(layout("trt,n,p,y", {2, 2, 3}, [](auto& i) { return fmt::format("T{0}{1},{0},{1}", i[0], i[1]); })),
      "{name: factorial, factors: [n, p]}");
}

TEST(InitFactorial, AControlWithoutDosesMakesOneFactorOfTheCombinations) {
  const auto cells = [](auto& i) {
    return i[1] == 4 ? fmt::format("{},none,0", i[0]) : fmt::format("{},F{},{}", i[0], i[1] / 2, 1 + i[1] % 2);
  };
  EXPECT_EQ(sure_model(layout("block,fungicide,dose,y", {3, 5}, cells)),
            "{name: rbd, treatment: [fungicide, dose], block: block}");
}

/// Four blocks side by side, each of three rows and four columns.
std::string mapped_trial(const std::function<std::pair<int, int>(const Counters&)>& levels) {
  return layout("block,row,col,a,b,y", {4, 3, 4}, [&](auto& i) {
    return fmt::format("{},{},{},A{},B{}", i[0], i[1], 4 * i[0] + i[2], levels(i).first, levels(i).second);
  });
}

TEST(InitField, TheMapTellsSplitPlotsStripsAndFactorialsApart) {
  EXPECT_EQ(sure_model(mapped_trial(
                [](auto& i) { return std::pair(randomized(i[1], 3, i[0]), randomized(i[2], 4, 3 * i[0] + i[1])); })),
            "{name: split-plot, block: block, main: a, sub: b}");
  EXPECT_EQ(
      sure_model(mapped_trial([](auto& i) { return std::pair(randomized(i[1], 3, i[0]), randomized(i[2], 4, i[0])); })),
      "{name: strip-plot, block: block, horizontal: a, vertical: b}");
  EXPECT_EQ(sure_model(mapped_trial([](auto& i) {
              const int cell = randomized(4 * i[1] + i[2], 12, i[0]);
              return std::pair(cell / 4, cell % 4);
            })),
            "{name: factorial, factors: [a, b], block: block}");
}

TEST(InitField, AFieldBookInRandomOrderShowsEachSplit) {
  const auto book = [](auto& i) {
    return fmt::format("{},C{},B{},A{}", i[0], randomized(i[3], 3, 9 * i[0] + 3 * i[1] + i[2]),
                       randomized(i[2], 3, 3 * i[0] + i[1]), randomized(i[1], 2, i[0]));
  };
  EXPECT_EQ(sure_model(layout("rep,c,b,a,y", {4, 2, 3, 3}, book)),
            "{name: split-plot, block: rep, main: a, sub: b, sub-sub: c}");
}

TEST(InitField, AColumnOfMainPlotsSettlesTheDesign) {
  EXPECT_EQ(sure_model(layout("rep,Main plot,Sub plot,y", {3, 2, 3})),
            R"({name: split-plot, block: rep, main: "Main plot", sub: "Sub plot"})");
  EXPECT_EQ(sure_model(layout("wholeplot,oven,recipe,y", {6, 3},
                              [](auto& i) { return fmt::format("{},O{},R{}", i[0], i[0] % 2, i[1]); })),
            "{name: split-plot, plot: wholeplot, main: oven, sub: recipe}");
}

TEST(InitEnvironments, SitesAndYearsAreEnvironments) {
  EXPECT_EQ(sure_model(layout("site,rep,gen,y", {3, 2, 4})),
            "{name: multi-environment, treatment: gen, environment: site, block: rep}");
  EXPECT_THAT(sure_model(layout("year,loc,rep,gen,y", {2, 2, 2, 3})),
              testing::EndsWith("environment: loc, year: year, block: rep}"));
  EXPECT_EQ(sure_model(layout("loc,year,gen,y", {3, 3, 4})),
            "{name: multi-environment, treatment: gen, environment: loc, year: year}");
  const auto named_trials = [](auto& i) { return fmt::format("T{0}{1},S{0},Y{1},{2},G{3}", i[0], i[1], i[2], i[3]); };
  EXPECT_EQ(sure_model(layout("trial,site,year,rep,gen,y", {3, 2, 2, 4}, named_trials)),
            "{name: multi-environment, treatment: gen, environment: site, year: year, block: rep}");
  EXPECT_EQ(sure_model(layout("site,gen,y", {5, 4})), "{name: rbd, treatment: gen, block: site}");
}

TEST(InitEnvironments, YearsAtOneSiteMayShareTheirPlots) {
  const Suggestion suggestion = suggest_for_table(layout("year,block,trt,y", {3, 3, 3}));
  EXPECT_THAT(suggestion.model, HasSubstr("environment: year"));
  EXPECT_THAT(suggestion.doubts, ElementsAre(HasSubstr("same plots")));
  EXPECT_THAT(suggestion.alternatives, mentions("repeated: {subject: [block, trt], time: year"));
}

TEST(InitTime, SubjectsWhoKeepTheirTreatmentAreRepeatedMeasures) {
  const auto visits = [](auto& i) {
    return fmt::format("P{},{},{}", i[0], i[0] % 2 == 0 ? "drug" : "placebo", 2 * i[1]);
  };
  EXPECT_EQ(
      sure_model(layout("patient,arm,week,y", {12, 3}, visits)),
      "{name: factorial, factors: [arm, week]}; repeated: {subject: patient, time: week, covariance: unstructured}");
  EXPECT_THAT(sure_model(layout("patient,arm,week,y", {6, 7}, visits)), HasSubstr("covariance: ar1"));
}

TEST(InitTime, SubjectsNumberedInEachGroupAreKeptApart) {
  EXPECT_THAT(sure_model(layout("diet,animal,day,y", {2, 4, 3})), HasSubstr("subject: [diet, animal], time: day"));
}

TEST(InitTime, SubjectsWhoChangeTreatmentAreACrossover) {
  const auto turns = [](auto& i) {
    return fmt::format("{},{},{},{}", i[0], i[0] % 2 == 0 ? "TR" : "RT", i[1] + 1, "TR"[(i[0] + i[1]) % 2]);
  };
  EXPECT_EQ(sure_model(layout("subject,sequence,period,formulation,auc", {8, 2}, turns)),
            "{name: crossover, treatment: formulation, subject: subject, period: period, sequence: sequence}");
}

TEST(InitProperties, RandomizedBlocksWithAMapAndHolesStayBlocks) {
  for (int seed = 0; seed < 12; ++seed) {
    const int entries = 6 + 2 * (seed % 3);
    const auto plots = [&](auto& i) {
      if (randomized(entries * i[0] + i[1], 4 * entries, seed) < 2) return std::string();
      return fmt::format("{},{},{},{},V{}", 100 * i[0] + i[1], i[0], 2 * i[0] + i[1] % 2, i[1] / 2,
                         randomized(i[1], entries, 4 * seed + i[0]));
    };
    EXPECT_EQ(sure_model(layout("plot,rep,row,range,variety,yield", {4, entries}, plots)),
              "{name: rbd, treatment: variety, block: rep}")
        << seed;
  }
}

TEST(InitFactorial, AHalfFractionInReplicatesKeepsTheFactorThatTheOthersDetermine) {
  const auto half = [](auto& i) {
    return fmt::format("{},{},{},{},{}", i[0], i[1], i[2], i[3], (i[1] + i[2] + i[3]) % 2);
  };
  EXPECT_THAT(suggest_for_table(layout("rep,a,b,c,d,y", {3, 2, 2, 2}, half)).model, HasSubstr("factors: [a, b, c, d]"));
}

TEST(InitTimes, ManyTimesAreUnstructuredOnlyWithManySubjects) {
  const auto spec = [](int animals) {
    const auto cells = [](auto& i) { return fmt::format("A{},T{},{}", i[0], i[0] % 2, 7 * i[1]); };
    return starter_spec(Folder().write("data.csv", layout("animal,trt,day,y", {animals, 7}, cells)));
  };
  EXPECT_THAT(spec(40), HasSubstr("covariance: unstructured"));
  EXPECT_THAT(spec(20), HasSubstr("covariance: ar1"));
}

}  // namespace
}  // namespace lacuna::test
