// Invariances, for every design, distribution and estimator, with a hole.
#include <algorithm>
#include <random>

#include "tests/support/running.hpp"
#include "tests/support/trials.hpp"

namespace lacuna::test {
namespace {

const std::vector<std::string> kLaws{"normal", "{name: lts, p: 3}", "{name: skew-normal, lambda: 2}"};
const std::vector<std::string> kEstimators{"ls", "em-ml", "mml"};

FitResult fit(const Trial& trial, const std::string& law, const std::string& estimator,
              const std::string& prefix = "L") {
  return fit_of(trial.spec(fmt::format("distribution: {}\nestimators: [{}]\ntests: {{draws: 0}}", law, estimator)),
                trial.csv(prefix));
}

/// That `found` is `expected` with its response multiplied by `scale` and then shifted.
void expect_same(const FitResult& found, const FitResult& expected, double tolerance = 1e-7, double scale = 1,
                 double shift = 0) {
  ASSERT_TRUE(found.converged && expected.converged);
  EXPECT_THAT(found.sigma, IsNear(std::abs(scale) * expected.sigma, tolerance));
  EXPECT_THAT(found.missing.at(0).estimate - shift, IsNear(scale * expected.missing.at(0).estimate, tolerance));
  EXPECT_THAT(found.missing[0].se, IsNear(std::abs(scale) * expected.missing[0].se, tolerance));
  for (std::size_t t = 0; t < expected.tests.size(); ++t)
    EXPECT_NEAR(found.tests.at(t).f, expected.tests[t].f, tolerance * (1 + expected.tests[t].f));
}

class Combination : public testing::TestWithParam<std::tuple<std::string, int, int>> {
 protected:
  const std::string law_ = kLaws[std::get<1>(GetParam())];
  const std::string estimator_ = kEstimators[std::get<2>(GetParam())];
  Trial trial_ = make_trial(std::get<0>(GetParam()), 11).losing({6});
};

TEST_P(Combination, RowOrderAndLevelNamesChangeNothing) {
  const FitResult before = fit(trial_, law_, estimator_);
  std::shuffle(trial_.plots.begin(), trial_.plots.end(), std::mt19937(3));
  for (Plot& plot : trial_.plots) {
    for (int& level : plot.levels) level = 50 - 3 * level;
  }
  expect_same(fit(trial_, law_, estimator_, "é "), before);
}

TEST_P(Combination, RescalingTheResponseRescalesTheEstimates) {
  const FitResult before = fit(trial_, law_, estimator_);
  for (Plot& plot : trial_.plots) plot.y = 1e6 * plot.y + 3e9;
  expect_same(fit(trial_, law_, estimator_), before, 1e-7, 1e6, 3e9);
}

TEST_P(Combination, NegatingTheResponseMirrorsLambdaAndTheCensoredEnds) {
  const bool takes_censoring = estimator_ != "mml" || trial_.design == "one-way" || trial_.design == "cell-means";
  Plot& largest = *std::max_element(trial_.plots.begin(), trial_.plots.end(),
                                    [](const Plot& a, const Plot& b) { return a.y < b.y; });
  largest.bound = takes_censoring ? ">" : "";
  const FitResult before = fit(trial_, law_, estimator_);
  largest.bound = takes_censoring ? "<" : "";
  for (Plot& plot : trial_.plots) plot.y = -plot.y;
  expect_same(fit(trial_, law_ == kLaws[2] ? "{name: skew-normal, lambda: -2}" : law_, estimator_), before, 1e-7, -1);
}

std::string name_of(const testing::TestParamInfo<Combination::ParamType>& test) {
  std::string name =
      fmt::format("{}_{}_{}", std::get<0>(test.param), std::array{"normal", "lts", "skew"}[std::get<1>(test.param)],
                  kEstimators[std::get<2>(test.param)]);
  std::erase(name, '-');
  return name;
}

INSTANTIATE_TEST_SUITE_P(All, Combination,
                         testing::Combine(testing::ValuesIn(kDesigns), testing::Range(0, 3), testing::Range(0, 3)),
                         name_of);

TEST(Limits, EveryEstimatorGivesLeastSquaresAtAndNearTheNormal) {
  for (const std::string& design : kDesigns) {
    const Trial trial = make_trial(design, 12).losing({3});
    const FitResult expected = fit(trial, "normal", "ls");
    for (const std::string& estimator : kEstimators) {
      SCOPED_TRACE(fmt::format("{} {}", design, estimator));
      expect_same(fit(trial, "normal", estimator), expected);
      expect_same(fit(trial, "{name: skew-normal, lambda: 0}", estimator), expected);
      expect_same(fit(trial, "{name: lts, p: 1e7}", estimator), expected, 1e-5);
    }
  }
}

// With `plain`, the log likelihood is the objective, so fits cut short at each step trace it.
TEST(EmMl, TheObjectiveNeverFalls) {
  for (const std::string& design : kDesigns) {
    Trial trial = make_trial(design, 13).losing({3});
    trial.plots[9].bound = ">";
    for (const char* law : {"normal", "{name: lts, p: 5}", "{name: skew-normal, lambda: 4}"}) {
      double previous = -HUGE_VAL;
      for (int steps = 1; steps <= 6; ++steps) {
        const double objective =
            fit(trial, law, fmt::format("{{name: em-ml, scale: plain, max-iterations: {}}}", steps)).log_likelihood;
        ASSERT_GE(objective, previous - 1e-10) << design << ' ' << law << ' ' << steps;
        previous = objective;
      }
    }
  }
}

}  // namespace
}  // namespace lacuna::test
