// The absorbing solver against Eigen's dense decompositions of the expanded matrix.
#include <Eigen/Dense>
#include <numeric>
#include <random>

#include "core/solver/constrained_model.hpp"
#include "core/solver/inverse_form.hpp"
#include "core/solver/sparse_schur.hpp"
#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

In in(const VectorXd& values) { return {values.data(), static_cast<std::size_t>(values.size())}; }
Out out(VectorXd& values) { return {values.data(), static_cast<std::size_t>(values.size())}; }

struct Shape {
  int rows;
  std::vector<int> levels;
};

/// Random factors and one covariate.
class SolverTest : public testing::TestWithParam<Shape> {
 protected:
  void SetUp() override {
    const int n = GetParam().rows;
    covariate_ = uniform(n);
    dense_ = covariate_;
    for (const int levels : GetParam().levels) {
      std::vector<Level>& codes = codes_.emplace_back();
      dense_.conservativeResizeLike(MatrixXd::Zero(n, dense_.cols() + levels));
      for (int i = 0; i < n; ++i) dense_(i, dense_.cols() - 1 - codes.emplace_back(random_() % levels)) = 1;
      terms_.push_back({codes, static_cast<std::size_t>(levels), {}});
    }
    terms_.push_back({{}, 0, {in(covariate_)}});
    std::vector<const core::TermColumns*> pointers;
    for (const core::TermColumns& term : terms_) pointers.push_back(&term);
    core::Rows rows(n);
    std::iota(rows.begin(), rows.end(), 0);
    model_ = std::make_unique<core::LinearModel>(pointers, rows);
    const Eigen::ColPivHouseholderQR<MatrixXd> qr(dense_);
    basis_ = qr.householderQ() * MatrixXd::Identity(n, qr.rank());
  }

  VectorXd uniform(Eigen::Index size) {
    VectorXd values(size);
    for (double& value : values) value = static_cast<double>(random_() % 10000) / 10000;
    return values;
  }

  static VectorXd weighted_fit(const Model& model, const VectorXd& weights, const VectorXd& y) {
    const std::unique_ptr<Solver> solver(model.new_solver());
    EXPECT_TRUE(solver->factor(in(weights)));
    std::vector<double> cross(model.coefficients());
    std::vector<double> beta(model.coefficients());
    VectorXd fitted(y.size());
    model.cross(in(weights.cwiseProduct(y)), cross);
    solver->solve(cross, beta);
    model.predict(beta, out(fitted));
    return fitted;
  }

  static VectorXd dense_fit(const MatrixXd& x, const VectorXd& weights, const VectorXd& y) {
    const MatrixXd weighted = weights.asDiagonal() * x;
    return x * MatrixXd(x.transpose() * weighted).partialPivLu().solve(weighted.transpose() * y);
  }

  std::mt19937 random_{1};
  VectorXd covariate_;
  MatrixXd dense_, basis_;
  std::vector<std::vector<Level>> codes_;
  std::vector<core::TermColumns> terms_;
  std::unique_ptr<core::LinearModel> model_;
};

TEST_P(SolverTest, RankIsThatOfTheDenseMatrix) { EXPECT_EQ(model_->rank(), basis_.cols()); }

TEST_P(SolverTest, WeightedFitMatchesDenseWithANegativeWeight) {
  const VectorXd y = uniform(dense_.rows());
  VectorXd weights = uniform(dense_.rows()).array() + 1;
  Eigen::Index least_leverage = 0;
  basis_.rowwise().squaredNorm().minCoeff(&least_leverage);
  weights[least_leverage] = -0.1;
  EXPECT_LT((weighted_fit(*model_, weights, y) - dense_fit(basis_, weights, y)).norm(), 1e-9);
  EXPECT_FALSE(std::unique_ptr<Solver>(model_->new_solver())->factor(in(-weights)));
}

TEST_P(SolverTest, VariancesOfFittedValuesAreTheLeverages) {
  const core::InverseForm inverse(model_->unweighted());
  core::Functional x;
  for (int row = 0; row < basis_.rows(); ++row) {
    model_->row_functional(row, x);
    ASSERT_TRUE(model_->estimable(x));
    ASSERT_NEAR(inverse(x, x), basis_.row(row).squaredNorm(), 1e-9);
  }
}

TEST_P(SolverTest, ConstrainedFitMatchesDense) {
  core::Functional first;
  core::Functional second;
  model_->row_functional(0, first);
  model_->row_functional(1, second);
  first.add(second, -1);
  std::vector<double> constraint(model_->coefficients());
  first.add_to(constraint);
  const core::ConstrainedModel constrained(*model_, constraint, {});

  const MatrixXd directions =
      Eigen::ColPivHouseholderQR<MatrixXd>((basis_.row(0) - basis_.row(1)).transpose()).householderQ();
  const VectorXd y = uniform(dense_.rows());
  const VectorXd weights = uniform(dense_.rows()).array() + 1;
  EXPECT_EQ(constrained.rank(), model_->rank() - 1);
  EXPECT_LT(
      (weighted_fit(constrained, weights, y) - dense_fit(basis_ * directions.rightCols(basis_.cols() - 1), weights, y))
          .norm(),
      1e-9);
}

// One factor; three dense ones; sparse and past one panel of the factorization; and so sparse as to fall apart.
INSTANTIATE_TEST_SUITE_P(Layouts, SolverTest,
                         testing::Values(Shape{30, {5}}, Shape{90, {4, 9, 7}}, Shape{260, {70, 55}},
                                         Shape{60, {30, 25}}),
                         [](const auto& test) { return fmt::format("Rows{}", test.param.rows); });

/// Entries in blocks of 8, three times over. In a chain, each replicate's blocks only overlap their neighbours'.
class ManyBlocks : public testing::TestWithParam<bool> {};

TEST_P(ManyBlocks, ConjugateGradientsAgreeWithTheFactorization) {
  constexpr int kEntries = 2000;
  std::mt19937 random(2);
  std::vector<Level> entries;
  std::vector<Level> blocks;
  std::vector<Level> order(kEntries);
  std::iota(order.begin(), order.end(), 0);
  for (int row = 0; row < 3 * kEntries; ++row) {
    if (row % kEntries == 0 && GetParam()) std::rotate(order.begin(), order.begin() + 3, order.end());
    if (row % kEntries == 0 && !GetParam()) std::shuffle(order.begin(), order.end(), random);
    entries.push_back(order[row % kEntries]);
    blocks.push_back(row / 8);
  }
  const core::TermColumns by_entry{entries, kEntries, {}};
  const core::TermColumns by_block{blocks, entries.size() / 8, {}};
  core::Rows rows(entries.size());
  std::iota(rows.begin(), rows.end(), 0);
  const core::LinearModel model({&by_entry, &by_block}, rows);
  ASSERT_GE(core::SparseSchur::affordable_steps(model.unweighted().matrix()), 100);

  const std::unique_ptr<Solver> solver(model.new_solver());
  core::NormalEquations direct(model.unweighted().matrix());
  std::vector<double> weights(rows.size());
  for (double& weight : weights) weight = 1 + static_cast<double>(random() % 1000) / 1000;
  for (std::size_t row = 0; row < rows.size(); ++row) weights[row] = entries[row] == entries[0] ? 2 : weights[row];
  VectorXd right(model.coefficients());
  model.cross(weights, out(right));
  // The last leaves its entry and its block a positive total, and the matrix indefinite.
  for (const double first : {0.5, -0.2, -3.5}) {
    weights[0] = first;
    const bool is_definite = direct.factor(weights, model.unweighted(), 0);
    EXPECT_EQ(is_definite, first > -1);
    ASSERT_EQ(solver->factor(weights), is_definite);
    if (!is_definite) continue;
    VectorXd expected = right;
    direct.solve(out(expected));
    VectorXd found(right.size());
    solver->solve(in(right), out(found));
    EXPECT_LT((found - expected).norm(), 1e-10 * expected.norm());
    EXPECT_THAT(solver->log_determinant(), IsNear(direct.log_determinant(), 1e-12));
  }
}

INSTANTIATE_TEST_SUITE_P(Layouts, ManyBlocks, testing::Bool(),
                         [](const auto& test) { return test.param ? "InAChain" : "AtRandom"; });

}  // namespace
}  // namespace lacuna::test
