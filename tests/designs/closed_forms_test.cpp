// The papers' formulas for lost plots against the general solver.
#include "tests/support/running.hpp"
#include "tests/support/trials.hpp"

namespace lacuna::test {
namespace {

FitResult least_squares(const Trial& trial) { return fit_of(trial.spec(), trial.csv()); }

// Maity's formulas, for t = 4 treatments in r = 8 blocks.
TEST(Rbd, OneLostPlotMatchesYatesFormula) {
  const Trial trial = make_trial("rbd", 1).losing({6});
  const FitResult fit = least_squares(trial);
  EXPECT_NEAR(fit.missing.at(0).estimate, (8 * trial.total(1, 6) + 4 * trial.total(0, 6) - trial.total()) / 21, 1e-11);
  EXPECT_NEAR(fit.missing[0].restricted, trial.total(1, 6) / 3, 1e-11);
  EXPECT_NEAR(fit.missing[0].se, fit.sigma * std::sqrt(11.0 / 21), 1e-11);
  EXPECT_EQ(fit.df_error, 20);
}

TEST(Rbd, YatesApproximateTestIsTooLargeByTheKnownBias) {
  const Trial trial = make_trial("rbd", 2).losing({6});
  const FitResult fit = least_squares(trial);
  const double bias = std::pow(trial.total(1, 6) - 3 * fit.missing.at(0).estimate, 2) / 12;
  EXPECT_NEAR(fit.completed.value().tests.back().ss - fit.tests.back().ss, bias, 1e-10);
  EXPECT_NEAR(fit.completed->ss_error, fit.ss_error, 1e-10);
}

TEST(Rbd, TwoLostPlotsSolveMaitysEquations) {
  const Trial trial = make_trial("rbd", 3).losing({0, 5});
  const FitResult fit = least_squares(trial);
  const double x = fit.missing.at(0).estimate;
  const double y = fit.missing.at(1).estimate;
  EXPECT_NEAR(21 * x, 8 * trial.total(1, 0) + 4 * trial.total(0, 0) - trial.total() - y, 1e-9);
  EXPECT_NEAR(21 * y, 8 * trial.total(1, 5) + 4 * trial.total(0, 5) - trial.total() - x, 1e-9);
}

TEST(LatinSquare, OneLostPlotMatchesMaitysFormulas) {
  const Trial trial = make_trial("lsd", 4).losing({7});
  const MissingValue hole = least_squares(trial).missing.at(0);
  const double lines = trial.total(1, 7) + trial.total(2, 7);
  EXPECT_NEAR(hole.estimate, (5 * (lines + trial.total(0, 7)) - 2 * trial.total()) / 12, 1e-11);
  EXPECT_NEAR(hole.restricted, (5 * lines - trial.total()) / 16, 1e-11);
}

// Abdul-Kadir's equation 2.4.
TEST(GraecoLatinSquare, LostPlotsSolveAbdulKadirsEquations) {
  const std::vector<std::size_t> lost{1, 5, 18};
  const Trial trial = make_trial("graeco-latin", 5).losing(lost);
  const FitResult fit = least_squares(trial);
  for (std::size_t h = 0; h < 3; ++h) {
    double left = 8 * fit.missing.at(h).estimate;
    double right = -3 * trial.total();
    for (int f = 0; f < 4; ++f) right += 5 * trial.total(f, lost[h]);
    for (const std::size_t g : {(h + 1) % 3, (h + 2) % 3}) {
      int shared = 0;
      for (int f = 0; f < 4; ++f) shared += trial.plots[lost[g]].levels[f] == trial.plots[lost[h]].levels[f] ? 1 : 0;
      left += fit.missing.at(g).estimate * (3 - 5 * shared);
    }
    EXPECT_NEAR(left, right, 1e-9);
  }
}

TEST(GraecoLatinSquare, ThreeByThreeIsRefusedAndNotFilledWithZero) {
  Trial trial{"graeco-latin", {}};
  for (int i = 0; i < 9; ++i)
    trial.plots.push_back({{(i / 3 + i) % 3, i / 3, i % 3, (2 * (i / 3) + i) % 3}, 1.0 * i * i});
  EXPECT_THAT(error_of(trial.spec(), trial.losing({4}).csv()), Fails(3, "degrees of freedom"));
}

// Abdul-Kadir's equation 1.4 with its misprints mended: for t = 4 periods and c = 8 subjects,
// (t − 1)(c − 2)θ = cS + t(T + P) − 2G.
TEST(Crossover, OneLostPeriodMatchesAbdulKadirsEquation) {
  const Trial trial = make_trial("crossover", 6).losing({9});
  const double right = 8 * trial.total(1, 9) + 4 * (trial.total(0, 9) + trial.total(2, 9)) - 2 * trial.total();
  EXPECT_NEAR(least_squares(trial).missing.at(0).estimate, right / 18, 1e-11);
}

TEST(OneWay, LostPlotIsTheMeanOfTheRest) {
  const Trial trial = make_trial("one-way", 7).losing({2});
  const FitResult fit = least_squares(trial);
  EXPECT_NEAR(fit.missing.at(0).estimate, trial.total(0, 2) / 7, 1e-11);
  // 2.051831 is the 97.5% point of t on 27 df.
  EXPECT_NEAR(fit.missing[0].upper - fit.missing[0].estimate, 2.051831 * fit.sigma * std::sqrt(8.0 / 7), 1e-5);
}

}  // namespace
}  // namespace lacuna::test
