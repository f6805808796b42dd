#include "engine/model/guarded_design.hpp"
#include "tests/engine/model/modelled.hpp"

namespace lacuna::test {
namespace {

const std::string kFourWay = crossed_csv({{"rep", 3}, {"n", 2}, {"v", 3}, {"w", 2}});

engine::Experiment generated(const std::string& design) {
  return engine::GuardedDesign(engine::choose_plugin(engine::parse_spec(design, "spec.yaml"), PluginKind::design,
                                                     OptionScope::study, loader::Registry()))
      .generate();
}

TEST(Factorial, HasEveryInteractionUpToItsOrder) {
  EXPECT_THAT(names_of(Modelled("design: {name: factorial, factors: [n, v, w]}", kFourWay).experiment.terms),
              ElementsAre("n", "v", "w", "n:v", "n:w", "v:w", "n:v:w"));
  EXPECT_THAT(
      names_of(
          Modelled("design: {name: factorial, factors: [n, v, w], block: rep, order: 2}", kFourWay).experiment.terms),
      ElementsAre("rep", "n", "v", "w", "n:v", "n:w", "v:w"));
  EXPECT_THAT(refusal_of("design: {name: factorial, factors: [n, v], order: 0}", kFourWay), Fails(2, "whole number"));
}

TEST(SplitPlot, HasARandomTermForEachLargerUnit) {
  const Modelled twice("design: {name: split-plot, block: rep, main: n, sub: v, sub-sub: w}", kFourWay);
  EXPECT_THAT(names_of(twice.experiment.random), ElementsAre("rep:n", "rep:n:v"));
  EXPECT_THAT(twice.experiment.random[0].labels, ElementsAre("r1:n1", "r1:n2", "r2:n1", "r2:n2", "r3:n1", "r3:n2"));
  EXPECT_THAT(twice.warnings, IsEmpty());
  const Modelled two_main("design: {name: split-plot, block: rep, main: [n, w], sub: v}", kFourWay);
  EXPECT_THAT(names_of(two_main.experiment.random), ElementsAre("rep:n:w"));
  EXPECT_THAT(refusal_of("design: {name: split-plot, main: n, sub: v}", kFourWay), Fails(2, "block or plot"));
}

TEST(SplitPlot, AMainPlotHasOneLevelOfItsFactor) {
  EXPECT_THAT(refusal_of("design: {name: split-plot, plot: rep, main: n, sub: [v, w]}", kFourWay),
              AllOf(Fails(2, "data.csv:8: the main plot rep \"r1\" holds both n \"n1\" and n \"n2\""),
                    HasSubstr("plot: [n, rep]")));
  EXPECT_EQ(Modelled("design: {name: split-plot, plot: [n, rep], main: n, sub: [v, w]}", kFourWay)
                .experiment.random.at(0)
                .levels(),
            6);
}

TEST(SplitPlot, AnAbsentMainPlotCanBeEstimated) {
  const Modelled model("design: {name: split-plot, block: rep, main: n, sub: [v, w], absent: missing}",
                       without_lines(kFourWay, "r2,n1"));
  EXPECT_EQ(model.data.count(engine::State::missing), 6);
  EXPECT_EQ(model.experiment.random.at(0).labels.at(model.experiment.random[0].codes.back()), "r2:n1");
}

TEST(StripPlot, HasARandomTermForEachKindOfStrip) {
  const Modelled model("design: {name: strip-plot, block: rep, horizontal: n, vertical: [v, w]}", kFourWay);
  EXPECT_THAT(names_of(model.experiment.terms), ElementsAre("rep", "n", "v/w", "n:v/w"));
  EXPECT_THAT(names_of(model.experiment.random), ElementsAre("rep:n", "rep:v/w"));
}

TEST(MultiEnvironment, BlocksBringTheRandomTerms) {
  const std::string csv = crossed_csv({{"env", 3}, {"rep", 2}, {"gen", 4}});
  const std::string design = "design: {name: multi-environment, treatment: gen, environment: env";
  EXPECT_THAT(names_of(Modelled(design + ", block: rep}", csv).experiment.random), ElementsAre("env:rep", "env:gen"));
  EXPECT_THAT(Modelled(design + "}", csv).warnings, mentions("random: env:gen"));
  EXPECT_THAT(Modelled(design + ", block: rep}", without_lines(csv, "e2,r2,g3")).notes, mentions("no row for 1 plot"));
}

TEST(General, TermsAndTheirCellsAreNamedAsWritten) {
  const Modelled model("design: {name: general, treatments: n + v:n + v, blocks: rep / w}", kFourWay);
  EXPECT_THAT(names_of(model.experiment.terms), ElementsAre("rep", "rep:w", "n", "v", "v:n"));
  EXPECT_EQ(model.experiment.cell_label(model.experiment.terms[4].factors, 1), "v2:n1");
  EXPECT_EQ(model.experiment.level_label(model.experiment.terms[1], 2), "r2:w1");
  EXPECT_THAT(refusal_of("design: {name: general, treatments: n * v, blocks: v}", kFourWay), Fails(2, "both"));
}

TEST(General, AStudyIsPointedToItsOwnLayout) {
  EXPECT_THAT(error_of([] { generated("general"); }), Fails(2, "data: plan.csv"));
  EXPECT_THAT(error_of([] { generated("{name: general, treatments: a}"); }), Fails(2, "data: plan.csv"));
}

// The error df are the textbooks': a(b − 1)(r − 1), ab(c − 1)(r − 1), (a − 1)(b − 1)(r − 1), e(t − 1)(r − 1).
TEST(GeneratedLayouts, LeaveTheTextbookErrorDf) {
  const std::vector<std::tuple<std::string, std::vector<std::string>, std::size_t>> designs{
      {"split-plot, main-levels: 3, sub-levels: 4, blocks: 5", {"block:main"}, 36},
      {"split-plot, main-levels: 3, sub-levels: 4, blocks: 5, in-blocks: false", {"plot:main"}, 36},
      {"split-plot, main-levels: 3, sub-levels: 4, sub-sub-levels: 2, blocks: 5", {"block:main", "block:main:sub"}, 48},
      {"strip-plot, horizontal-levels: 3, vertical-levels: 4, blocks: 5", {"block:horizontal", "block:vertical"}, 24},
      {"multi-environment, treatments: 4, environments: 3, blocks: 2",
       {"environment:block", "environment:treatment"},
       9},
      {"factorial, levels: [2, 3], blocks: 4", {}, 15},
      {"factorial, levels: [2, 3]", {}, 6}};
  for (const auto& [design, random, df] : designs) {
    const engine::Experiment experiment = generated("{name: " + design + "}");
    const engine::Experiment fixed = experiment.with_all_terms_fixed();
    EXPECT_EQ(names_of(experiment.random), random) << design;
    EXPECT_EQ(experiment.rows - engine::ModelFamily(fixed).full().rank(), df) << design;
  }
}

TEST(Crossover, SequencesAreTestedAgainstTheirSubjects) {
  const std::string csv = "q,s,p,t,y\nAB,1,1,A,1\nAB,1,2,B,3\nAB,2,1,A,2\nAB,2,2,B,7\nBA,3,1,B,4\nBA,3,2,A,4\n";
  const std::string design = "design: {name: crossover, treatment: t, subject: s, period: p, sequence: q}\n";
  const Modelled model(design, csv);
  const engine::ModelFamily family(model.experiment);
  EXPECT_EQ(model.experiment.error_term(0), 1);
  EXPECT_EQ(family.hypothesis(0, 2).df(), 1);
  EXPECT_EQ(family.hypothesis(1, 2).df(), 1);
  EXPECT_FALSE(Modelled(design + "random: s", csv).experiment.error_term(0));
  EXPECT_THAT(refusal_of(design, csv + "BA,2,3,A,1\n"), Fails(2, "subject: [q, s]"));
}

// The responses are subject + treatment + carry-over, with errors of a millionth.
TEST(Crossover, EachCarryOverIsEstimatedUnderItsTreatmentsName) {
  const std::map<char, double> carried{{'A', 2}, {'B', -0.5}, {'C', -1.5}};
  std::string csv = "s,p,t,y\n";
  int subject = 0;
  for (const std::string order : {"BCA", "ABC", "CAB", "ACB", "CBA", "BAC"}) {
    ++subject;
    for (int p = 0; p < 3; ++p) {
      const double y = 3 * subject + order[p] + (p > 0 ? carried.at(order[p - 1]) : 0);
      csv += fmt::format("{},{},{},{}\n", subject, p + 1, order[p],
                         y + 1e-6 * ((subject * subject + 5 * p * subject) % 7));
    }
  }
  const FitResult fit =
      fit_of("response: y\ndesign: {name: crossover, treatment: t, subject: s, period: p, carryover: true}", csv);
  ASSERT_EQ(fit.slopes.size(), 3);
  for (const Slope& slope : fit.slopes) EXPECT_NEAR(slope.estimate, carried.at(slope.level.at(0)), 1e-4) << slope.level;
}

}  // namespace
}  // namespace lacuna::test
