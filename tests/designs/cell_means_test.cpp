// Myers and Montgomery's cutting tools, as Franco and Melo (2007) analyse them. They truncate to two decimals.
#include <Eigen/Dense>

#include "tests/support/running.hpp"
#include "tests/support/trials.hpp"

namespace lacuna::test {
namespace {

/// Their Table 3, row by row. The factors are t (material), a (rate) and b (depth).
Trial tools() {
  const std::vector<double> life{74,  79,  89,  102, 63,  73,  77,  101, 78,  82,  94,  98,  68, 74,  79,  103,
                                 98,  97,  98,  105, 74,  85,  83,  105, 91,  93,  105, 102, 77, 81,  87,  104,
                                 114, 115, 122, 133, 100, 105, 111, 118, 108, 111, 117, 138, 97, 108, 107, 122};
  Trial trial{"cell-means", {}};
  for (int i = 0; i < 48; ++i) trial.plots.push_back({{i / 4 % 2, i / 16, i % 4}, life[i]});
  return trial;
}

const std::vector<std::size_t> kSixLost{10, 13, 25, 28, 42, 46};
const std::vector<double> kSixNoises{1.37, -2.11, -0.60, -0.81, -1.67, 2.80};
const std::string kStochastic = "imputation: {method: stochastic, noise: [1.37, -2.11, -0.60, -0.81, -1.67, 2.80]}";

Trial thirty_lost() {
  std::vector<std::size_t> lost{0, 4, 17, 21, 32, 36};
  for (std::size_t i = 0; i < 24; ++i) lost.push_back(i / 8 * 16 + 8 + i % 8);
  return tools().losing(lost);
}

std::string spec(const std::string& options = "", const std::string& more = "") {
  return "response: y\ndesign: {name: cell-means, factors: [t, a, b], " + options + "}\n" + more;
}

auto is_printed(double value) { return testing::DoubleNear(value + 0.005, 0.0051); }

TEST(FrancoMelo, Table5GivesSixEstimates) {
  const FitResult fit = fit_of(spec("", kStochastic), tools().losing(kSixLost).csv());
  const std::vector<double> printed{88.58, 73.11, 92.79, 78.10, 120.13, 110.34};
  for (std::size_t k = 0; k < 6; ++k) EXPECT_THAT(fit.missing.at(k).estimate, is_printed(printed[k]));
  EXPECT_THAT(fit.missing[3].imputed, is_printed(77.29));  // misprinted as 72.29
}

TEST(FrancoMelo, Table7GivesTheMeansOfEmptyCells) {
  const FitResult fit = fit_of(spec(), thirty_lost().csv());
  const std::vector<double> printed{84.84,  82.97,  89.59,  103.59, 91.22,  89.34,  95.97,  109.97,
                                    115.34, 113.47, 120.09, 134.09, 74.40,  72.52,  79.15,  93.15,
                                    80.77,  78.90,  85.52,  99.52,  104.90, 103.02, 109.65, 123.65};
  ASSERT_EQ(fit.cells.size(), 24);
  for (std::size_t cell = 0; cell < 24; ++cell)
    EXPECT_THAT(fit.cells[cell].estimate, is_printed(printed[cell])) << cell;
  EXPECT_EQ(fit.cells[0].count, 0);
  EXPECT_THAT(fit.missing.at(0).estimate, is_printed(84.84));
}

TEST(FrancoMelo, Table9GivesEachAnalysisOfSixLost) {
  EXPECT_THAT(fit_of(spec(), tools().csv()).model.value().f, is_printed(108.29));
  const FitResult fit = fit_of(spec(), tools().losing(kSixLost).csv());
  EXPECT_THAT(fit.model.value().ss, is_printed(11617.40));
  EXPECT_THAT(fit.ss_error, is_printed(775.66));
  EXPECT_THAT(fit.completed.value().model.ss, is_printed(13346.48));
  EXPECT_THAT(fit.completed->model.f, is_printed(100.37));
  const CompletedTable noisy = fit_of(spec("", kStochastic), tools().losing(kSixLost).csv()).completed.value();
  EXPECT_NEAR(noisy.ss_error, 793.64, 0.05);  // their noise is rounded
  EXPECT_NEAR(noisy.model.f, 85.38, 0.02);
}

TEST(FrancoMelo, Table10GivesEachAnalysisOfThirtyLost) {
  const FitResult fit = fit_of(spec(), thirty_lost().csv());
  EXPECT_EQ(fit.df_error, 11);
  EXPECT_THAT(fit.model.value().ss, is_printed(4821.01));
  EXPECT_THAT(fit.model->f, is_printed(30.79));
  EXPECT_THAT(fit.completed.value().model.ss, is_printed(12719.96));
  EXPECT_THAT(fit.completed->model.f, is_printed(81.25));
  const std::string noise =
      "imputation: {method: stochastic, noise: [0.53, 2.88, -2.27, -2.23, 1.07, -1.86, 0.63, 0.87, -2.09, -0.29, "
      "-1.36, -0.31, -1.45, -2.51, "
      "2.14, 1.48, -0.2, 1.18, 0.88, 1.67, -2.16, -1.32, 2.25, -2.03, -2.56, -2.83, 1.4, -0.78, 2.36, 1.45]}";
  const CompletedTable noisy = fit_of(spec("", noise), thirty_lost().csv()).completed.value();
  EXPECT_NEAR(noisy.ss_error, 378.40, 0.5);
  EXPECT_NEAR(noisy.model.f, 23.35, 0.04);
}

TEST(FrancoMelo, ExplicitDMatrixGivesTheSameSumsOfSquares) {
  using Eigen::MatrixXd;
  const Trial trial = tools().losing(kSixLost);
  MatrixXd v = MatrixXd::Zero(48, 7);
  Eigen::VectorXd y(48);
  for (int i = 0, seen = 0, lost = 42; i < 48; ++i) {
    const std::vector<int>& levels = trial.plots[i].levels;
    const int row = std::isnan(trial.plots[i].y) ? lost++ : seen++;
    v(row, levels[2]) = 1;
    v(row, 4) = levels[0];
    if (levels[1] > 0) v(row, 4 + levels[1]) = 1;
    y[row] = trial.plots[i].y;
  }
  const MatrixXd v1 = v.topRows(42);
  const MatrixXd predictor = v.bottomRows(6) * MatrixXd(v1.transpose() * v1).inverse() * v1.transpose();
  for (int k = 0; k < 6; ++k) y[42 + k] = predictor.row(k).dot(y.head(42)) + kSixNoises[k];
  MatrixXd d = MatrixXd::Identity(48, 48);
  d.bottomLeftCorner(6, 42) = predictor;
  d.topRightCorner(42, 6) = predictor.transpose();
  d.bottomRightCorner(6, 6) += predictor * predictor.transpose();
  const MatrixXd precision = d.inverse();
  const auto explained = [&](const MatrixXd& x) {
    const Eigen::VectorXd cross = x.transpose() * precision * y;
    return cross.dot(MatrixXd(x.transpose() * precision * x).inverse() * cross);
  };

  const CompletedTable table = fit_of(spec("", kStochastic), trial.csv()).completed.value();
  EXPECT_THAT(table.ss_error, IsNear(y.dot(precision * y) - explained(v), 1e-9));
  EXPECT_THAT(table.model.ss, IsNear(explained(v) - explained(MatrixXd::Ones(48, 1)), 1e-9));
}

TEST(CellMeans, StochasticImputationFollowsTheSeed) {
  const auto imputed = [](int seed) {
    return fit_of(spec("", fmt::format("imputation: stochastic\nseed: {}", seed)), tools().losing(kSixLost).csv())
        .missing.at(0)
        .imputed;
  };
  EXPECT_EQ(imputed(1), imputed(1));
  EXPECT_NE(imputed(1), imputed(2));
}

TEST(CellMeans, RowsOfGForNoInteractionEqualTheAdditiveModel) {
  const std::string data = tools().losing(kSixLost).csv();
  const std::string start = "response: y\ndesign: {name: cell-means, factors: [t, a]";
  const FitResult by_rows = fit_of(start + ", constraints: [[1, -1, 0, -1, 1, 0], [1, 0, -1, -1, 0, 1]]}", data);
  EXPECT_THAT(by_rows.ss_error, IsNear(fit_of(start + "}", data).ss_error, 1e-12));
  const FitResult tied = fit_of(start + ", constraints: [[1, 0, 0, 0, 0, -1]]}", data);
  EXPECT_NEAR(tied.cells.at(0).estimate, tied.cells.at(5).estimate, 1e-9);
  EXPECT_EQ(tied.df_error, 37);
  EXPECT_THAT(error_of(start + ", constraints: [[1, -1]]}", data), Fails(2, "6 cells"));
}

TEST(CellMeans, AnEmptyCellOfAnInteractionIsNullAndStopsType3) {
  const std::string data = tools().losing({0, 8}).csv();
  const Analysis analysis = analysis_of(spec("interactions: all"), data);
  EXPECT_THAT(analysis.fits.at(0).missing.at(0).estimate, IsNan());
  EXPECT_THAT(analysis.warnings, mentions("cannot be estimated"));
  EXPECT_THAT(error_of(spec("interactions: all", "tests: {type: 3}"), data), Fails(3, "type 2"));
}

// R: anova(lm(y ~ t * a)) and car::Anova with contr.sum.
TEST(CellMeans, EachTypeOfTestMatchesR) {
  const std::vector<double> expected{18.7463984582, 12.7601777739, 12.6155565869};
  for (int type = 1; type <= 3; ++type) {
    const std::string text = fmt::format(
        "response: y\ndesign: {{name: cell-means, factors: [t, a], interactions: all}}\ntests: {{type: {}}}", type);
    EXPECT_THAT(fit_of(text, tools().losing({0, 1, 2, 20, 47}).csv()).tests.at(0).f, IsNear(expected[type - 1], 1e-9));
  }
}

}  // namespace
}  // namespace lacuna::test
