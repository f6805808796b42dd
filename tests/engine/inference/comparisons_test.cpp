#include <random>

#include "engine/inference/means/letters.hpp"
#include "engine/inference/means/multiplicity.hpp"
#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

FitResult barley(const std::string& more) {
  return fit_of("response: yield_1931\ndesign: {name: rbd, treatment: variety, block: location}\n" + more,
                read_file(source_file("examples/data/barley.csv")));
}

// R: emmeans, for M − T.
TEST(Comparisons, EachAdjustmentMatchesEmmeans) {
  for (const auto& [adjust, p, lower] :
       {std::tuple{"tukey", 0.007366966304, -52.31839364}, std::tuple{"holm", 0.008502298446, -53.6151267},
        std::tuple{"bonferroni", 0.009446998274, -53.6151267}, std::tuple{"none", 0.0009446998274, -45.39206233}}) {
    const Comparison pair = barley(fmt::format("comparisons: {{adjust: {}}}", adjust)).comparisons.at(2);
    EXPECT_THAT(pair.p, IsNear(p, 1e-6)) << adjust;
    EXPECT_THAT(pair.lower, IsNear(lower, 1e-6)) << adjust;
  }
}

// R: mvtnorm::pmvt with the correlations of the unbalanced fit.
TEST(Comparisons, DunnettMatchesTheMultivariateT) {
  const Comparison pair = barley("comparisons: {adjust: dunnett, control: M}").comparisons.at(2);
  EXPECT_EQ(pair.first + pair.second, "TM");
  EXPECT_THAT(pair.p, IsNear(0.003402, 3e-3));
}

// R: qtukey(0.95, k, df).
TEST(Comparisons, StudentizedRangeMatchesR) {
  EXPECT_THAT(engine::studentized_range(3)->critical(0.05, 5) * std::sqrt(2), IsNear(4.601725, 1e-5));
  EXPECT_THAT(engine::studentized_range(56)->critical(0.05, 165) * std::sqrt(2), IsNear(5.837561, 1e-5));
}

TEST(Comparisons, AContrastOfTwoLevelsIsTheirUnadjustedComparison) {
  const FitResult fit = barley("comparisons: {adjust: none, contrasts: [{label: c, weights: {M: 2, T: -2}}]}");
  EXPECT_NEAR(fit.contrasts.at(0).lower, 2 * fit.comparisons.at(2).lower, 1e-9);
  EXPECT_NEAR(fit.contrasts[0].p, fit.comparisons[2].p, 1e-12);
  EXPECT_THAT(error_of([] { barley("comparisons: {contrasts: [{label: c, weights: {M: 2, T: -1}}]}"); }),
              Fails(2, "sum to 0"));
  EXPECT_THAT(error_of([] { barley("comparisons: {control: X}"); }), Fails(2, "not a level"));
}

// Of 6 blocks and 5 varieties, two whole varieties differ with the standard error σ√(2/6).
TEST(Comparisons, HolesMakeTheSedARange) {
  const FitResult fit = barley("");
  EXPECT_NEAR(fit.precision.at(0).sed_min, fit.sigma / std::sqrt(3), 1e-10);
  EXPECT_GT(fit.precision[0].sed_max, 1.1 * fit.precision[0].sed_min);
  EXPECT_NEAR(fit.precision[0].lsd_min / fit.precision[0].sed_min, 2.100922, 1e-6);  // t on 18 df
}

TEST(Comparisons, PastThirtyLevelsTheyMustBeAskedFor) {
  std::string data = "t,y\n";
  for (int i = 0; i < 62; ++i) data += fmt::format("{},{}\n", i / 2, i * i % 17);
  const std::string spec = "response: y\ndesign: {name: one-way, treatment: t}\n";
  EXPECT_THAT(fit_of(spec, data).comparisons, IsEmpty());
  EXPECT_EQ(fit_of(spec + "comparisons: {adjust: tukey}", data).comparisons.size(), 465);
}

TEST(Letters, AreSharedExactlyByLevelsThatDoNotDiffer) {
  std::mt19937 random(1);
  for (int round = 0; round < 300; ++round) {
    const std::size_t n = 2 + random() % 9;
    std::vector<std::vector<bool>> differ(n, std::vector<bool>(n));
    for (std::size_t a = 0; a < n; ++a) {
      for (std::size_t b = 0; b < a; ++b) differ[a][b] = differ[b][a] = random() % 3 == 0;
    }
    const std::vector<std::string> letters = engine::compact_letters(differ);
    for (std::size_t a = 0; a < n; ++a) {
      for (std::size_t b = 0; b < n; ++b)
        ASSERT_EQ(letters[a].find_first_of(letters[b]) == std::string::npos, differ[a][b]);
    }
  }
}

}  // namespace
}  // namespace lacuna::test
