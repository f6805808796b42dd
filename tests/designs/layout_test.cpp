#include "tests/support/running.hpp"
#include "tests/support/trials.hpp"

namespace lacuna::test {
namespace {

TEST(Squares, ARepeatedLetterNamesItsLine) {
  Trial trial = make_trial("lsd", 1);
  std::swap(trial.plots[5].levels[0], trial.plots[6].levels[0]);
  EXPECT_THAT(error_of(trial.spec(), trial.csv()),
              AllOf(Fails(2, "not a Latin square"), HasSubstr("column with b \"L0\"")));
}

TEST(Squares, AlphabetsMustBeOrthogonal) {
  Trial trial = make_trial("graeco-latin", 1);
  for (Plot& plot : trial.plots) plot.levels[3] = (plot.levels[0] + 1) % 5;
  EXPECT_THAT(error_of(trial.spec(), trial.csv()), Fails(2, "not a Graeco-Latin square"));
}

TEST(Squares, ASecondRowForAPlotIsWarnedOf) {
  Trial trial = make_trial("lsd", 1);
  trial.plots.push_back(trial.plots[3]);
  EXPECT_THAT(analysis_of(trial.spec(), trial.csv()).warnings, mentions("data.csv:27: this is a second row"));
}

TEST(Rbd, ASecondRowForAPlotIsWarnedOf) {
  Trial trial = make_trial("rbd", 1);
  EXPECT_THAT(analysis_of(trial.spec(), trial.csv()).warnings, IsEmpty());
  trial.plots.push_back(trial.plots[3]);
  EXPECT_THAT(analysis_of(trial.spec(), trial.csv()).warnings, mentions("data.csv:34: this is a second row"));
}

TEST(AbsentPlots, AreNotedOrElseEstimatedLikeEmptyCells) {
  for (const std::string design : {"rbd", "lsd", "graeco-latin", "crossover"}) {
    const Trial whole = make_trial(design, 2);
    Trial trial = whole;
    trial.plots.erase(trial.plots.begin() + 7);
    EXPECT_THAT(analysis_of(trial.spec(), trial.csv()).notes, mentions("no row for 1 plot")) << design;
    std::string spec = trial.spec();
    spec.insert(spec.find('}'), ", absent: missing");
    EXPECT_NEAR(fit_of(spec, trial.csv()).missing.at(0).estimate,
                fit_of(whole.spec(), whole.losing({7}).csv()).missing.at(0).estimate, 1e-10)
        << design;
  }
}

// Each value is an exact sum of effects, but for the two subjects that give the model its error.
TEST(Crossover, CarryOverFollowsNaturalOrderOfPeriods) {
  std::string data = "s,p,t,y\n";
  const std::vector<std::string> sequences{"ABB", "BAA", "ABA", "BAB", "ABB", "ABB"};
  for (std::size_t s = 0; s < sequences.size(); ++s) {
    for (const std::size_t p : {2, 0, 1}) {
      const double carried = p == 0 ? 0 : sequences[s][p - 1] == 'A' ? 0.7 : -0.7;
      const double error = p != 1 ? 0 : s == 4 ? 0.1 : s == 5 ? -0.1 : 0;
      data += fmt::format("{},P{},{},{:.2f}\n", s, p + 8, sequences[s][p],
                          static_cast<double>(s + p) + (sequences[s][p] == 'B' ? 3 : 0) + carried + error);
    }
  }
  const std::string spec =
      "response: y\ndesign: {name: crossover, treatment: t, subject: s, period: p, carryover: true}";
  const FitResult fit = fit_of(spec, data);
  EXPECT_NEAR(fit.comparisons.at(0).estimate, 3, 1e-10);
  EXPECT_NEAR(fit.ss_error, 2 * 0.01 * 2 / 3, 1e-12);
  EXPECT_THAT(error_of(spec, data.substr(0, data.rfind("5,P9"))), Fails(2, "Add that row"));
}

TEST(Rbd, DisconnectedTreatmentsHaveNoComparisonAndNoLetter) {
  const Analysis analysis = analysis_of("response: y\ndesign: {name: rbd, treatment: t, block: b}",
                                        "t,b,y\nA,1,1\nB,1,3\nA,2,2\nB,2,5\nC,3,7\nD,3,8\nC,4,6\nD,4,9\n");
  const FitResult& fit = analysis.fits.at(0);
  EXPECT_THAT(analysis.warnings, mentions("not connected"));
  EXPECT_EQ(fit.tests.back().df, 2);
  EXPECT_NEAR(fit.comparisons.at(0).estimate, -2.5, 1e-12);
  EXPECT_THAT(fit.comparisons.at(1).estimate, IsNan());
  EXPECT_FALSE(fit.means.at(0).letters);
  EXPECT_THAT(analysis.notes, mentions("no letter"));
}

}  // namespace
}  // namespace lacuna::test
