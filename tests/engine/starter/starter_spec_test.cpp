#include "tests/support/layouts.hpp"
#include "tests/support/trials.hpp"

namespace lacuna::test {
namespace {

std::string suggested(const fs::path& data) { return suggest_for(data).spec; }

TEST(StarterSpec, FindsTheDesignOfEachExample) {
  const auto example = [](const std::string& name) { return suggested(source_file("examples/data") / name); };
  EXPECT_THAT(example("barley.csv"), HasSubstr("{name: rbd, treatment: variety, block: location}"));
  EXPECT_THAT(example("orchard.csv"), HasSubstr("{name: lsd, treatment: spray, row: row, column: column}"));
  EXPECT_THAT(example("crossover.csv"),
              HasSubstr("{name: crossover, treatment: formulation, subject: subject, period: period}"));
  EXPECT_THAT(example("graeco-latin.csv"), HasSubstr("{name: graeco-latin, treatment: mix"));
  EXPECT_THAT(example("cement.csv"), HasSubstr("columns: [A, B, C]"));
  EXPECT_THAT(example("residues.xlsx"), AllOf(HasSubstr("sheet: Results"), HasSubstr("\nestimators: [em-ml]")));
}

TEST(StarterSpec, FindsLayoutsWhoseNamesSayNothing) {
  for (const std::string design : {"one-way", "rbd", "lsd", "graeco-latin", "cell-means"}) {
    EXPECT_THAT(suggested(Folder().write("data.csv", make_trial(design, 1).losing({3}).csv())),
                HasSubstr("\ndesign: {name: " + (design == "cell-means" ? "factorial" : design)));
  }
}

TEST(StarterSpec, QuotesNamesThatYamlWouldMisread) {
  EXPECT_THAT(suggested(Folder().write("a: b.csv", "Plot;Sorte: #1;Ertrag [t/ha]\n1;A;1,5\n2;A;2,5\n3;B;3,1\n4;B;4\n")),
              HasSubstr("response: \"Ertrag [t/ha]\""));
}

TEST(StarterSpec, ReadsFieldBooksAndLabExports) {
  const auto of = [](const std::string& table) { return suggested(Folder().write("data.csv", table)); };
  EXPECT_THAT(of("Variety,Rep1,Rep2,Rep3,Mean\nA,5,6,4,5\nB,7,5,6.5,6\nC,6,8,7,7\n"),
              AllOf(HasSubstr("[Rep1, Rep2, Rep3]"), HasSubstr("treatment: Variety")));
  EXPECT_THAT(of("block,trt,y\n1,-,1\n1,+,2\n2,-,4\n2,+,7\n"), HasSubstr("treatment: trt"));
  EXPECT_THAT(of("Site,Date,Qualifier,Result\nA,May,U,1\nB,May,,2\nA,June,,4\nB,June,,7\nA,July,,3\nB,July,,8\n"),
              AllOf(HasSubstr("block: Date"), HasSubstr("column: Qualifier")));
}

TEST(StarterSpec, NamesTheFactorsThatItLeavesOut) {
  EXPECT_THAT(suggested(Folder().write("data.csv", "row,trt,y\n1,A,1.5\n1,A,2\n2,B,4\n2,B,7\n")),
              HasSubstr("does not use them: row"));
}

TEST(StarterSpec, QuotesNamesInFormulas) {
  EXPECT_THAT(suggest_for_table(layout("Block (N-S),Sorte: #1,plant,y", {3, 3, 2})).model,
              HasSubstr(R"(random: "`Block (N-S)`:`Sorte: #1`")"));
}

TEST(StarterSpec, TakesATableInMemory) {
  const std::vector<DataColumn> table{{"block", std::vector<double>{1, 1, 2, 2, 3, 3}},
                                      {"variety", std::vector<std::string>{"A", "B", "A", "B", "A", "B"}},
                                      {"yield", std::vector<double>{4.1, 5.2, 3.9, 5.6, 4.4, 5.1}}};
  const Starter starter = starter_spec_with_doubts(table);
  EXPECT_THAT(starter.spec, Not(HasSubstr("data:")));
  EXPECT_EQ(analyse(starter.spec, table).design, "rbd");
}

TEST(StarterSpec, TheCommandPutsDoubtsOnStandardError) {
  const Folder folder;
  folder.write("data.csv", layout("block,a,b,y", {3, 2, 2}));
  const Outcome outcome = shell("lacuna init data.csv", folder);
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, HasSubstr("\n# design: {name: split-plot"));
  EXPECT_THAT(outcome.err, testing::StartsWith("warning: The table cannot show"));
}

TEST(StarterSpec, SaysSoIfTheDataLetsNoDesignRun) {
  const Starter starter =
      starter_spec_with_doubts(Folder().write("data.csv", layout("block,trt,y", {3, 4}) + "L4,L1,9.7S\n"));
  EXPECT_THAT(starter.spec, AllOf(testing::StartsWith("# This spec does not run yet."), HasSubstr("{name: rbd")));
  EXPECT_THAT(starter.doubts, ElementsAre(HasSubstr("9.7S")));
}

TEST(StarterSpec, RefusesATableWithNoNumbers) {
  EXPECT_THAT(error_of([] { starter_spec(Folder().write("data.csv", "a,b\nx,y\nx,z\n")); }),
              Fails(2, "no design fits"));
}

}  // namespace
}  // namespace lacuna::test
