#include <lacuna/math/vector.hpp>
#include <random>

#include "engine/model/interactions.hpp"
#include "tests/engine/model/modelled.hpp"

namespace lacuna::test {
namespace {

std::vector<double> used_values(const Modelled& model, const engine::ModelFamily& family) {
  std::vector<double> y;
  for (const std::uint32_t row : family.rows()) y.push_back(model.data.values[row] + model.data.centre);
  return y;
}

double error_ss(const Model& model, In y, std::vector<double>* coefficients = nullptr) {
  std::vector<double> beta(model.coefficients());
  std::vector<double> residuals(y.size());
  std::unique_ptr<Solver>(model.new_solver())->least_squares(y, beta, residuals);
  if (coefficients != nullptr) *coefficients = beta;
  return math::dot(residuals, residuals);
}

/// The least-squares mean of each cell that exists; NaN if it cannot be estimated.
std::map<std::string, double> means_of(Modelled& model, const std::vector<std::size_t>& factors) {
  const auto family = model.check();
  std::vector<double> beta;
  error_ss(family->full(), used_values(model, *family), &beta);
  const engine::Marginals& marginals = family->marginals(factors);
  std::map<std::string, double> means;
  for (std::size_t cell = 0; cell < marginals.own.size(); ++cell) {
    if (!marginals.exists[cell]) continue;
    means[model.experiment.cell_label(factors, cell)] =
        marginals.estimable[cell] ? marginals.shared(beta) + marginals.own[cell](beta) : kNull;
  }
  return means;
}

auto is_mean(const std::string& label, double value) { return testing::Pair(label, testing::DoubleNear(value, 1e-10)); }

// The cell means are 2 and 10 in A, and 20, 30 and 70 in B.
const std::string kNested = "a,b,y\nA,p,1\nA,p,2\nA,p,3\nA,q,10\nB,r,19\nB,r,21\nB,s,30\nB,t,70\n";

TEST(Nesting, AnOuterMeanWeightsItsOwnLevelsEqually) {
  Modelled model("design: {name: general, treatments: a / b}", kNested + "B,u,\n");
  EXPECT_THAT(means_of(model, {0}), ElementsAre(is_mean("A", 6), is_mean("B", 40)));
  EXPECT_THAT(means_of(model, {0, 1}),
              ElementsAre(is_mean("A:p", 2), is_mean("A:q", 10), is_mean("B:r", 20), is_mean("B:s", 30),
                          is_mean("B:t", 70), testing::Pair("B:u", IsNan())));
  EXPECT_NEAR(means_of(model, {1}).at("s"), 30, 1e-10);
}

// The contrast 40 − 6 has the variance σ²[(1/3 + 1)/4 + (1/2 + 1 + 1)/9].
TEST(Nesting, TypeThreeTestsThoseMeans) {
  Modelled model("design: {name: general, treatments: a / b}", kNested);
  const auto family = model.check();
  const engine::TermHypothesis& hypothesis = family->hypothesis(0, 3);
  EXPECT_EQ(hypothesis.df(), 1);
  EXPECT_NEAR(error_ss(hypothesis.null_model(), used_values(model, *family)) - 4, 34 * 34 / (1.0 / 3 + 2.5 / 9), 1e-8);
}

const std::string kControlled =
    "c,f,d,y\nyes,none,0,1\nyes,none,0,3\nno,X,1,10\nno,X,2,20\nno,Y,1,30\nno,Y,2,59\nno,Y,2,61\n";

TEST(Nesting, AFactorialPlusAControlHasItsMeans) {
  Modelled model("design: {name: general, treatments: c / (f * d)}", kControlled);
  EXPECT_THAT(means_of(model, {0}), ElementsAre(is_mean("no", 30), is_mean("yes", 2)));
  EXPECT_THAT(means_of(model, {0, 1}), ElementsAre(is_mean("no:X", 15), is_mean("no:Y", 45), is_mean("yes:none", 2)));
  EXPECT_THAT(means_of(model, {2}), ElementsAre(is_mean("0", 2), is_mean("1", 20), is_mean("2", 40)));
  EXPECT_EQ(means_of(model, {0, 1, 2}).size(), 5);
  EXPECT_EQ(model.check()->hypothesis(1, 3).df(), 1);
  EXPECT_THAT(model.warnings, IsEmpty());
  EXPECT_THAT(Modelled("design: {name: factorial, factors: [f, d]}", kControlled).warnings,
              mentions("control / (f * d)"));
}

TEST(Nesting, TheEmptyCellBehindAMeanIsNamed) {
  Modelled model("design: {name: general, treatments: c / (f * d)}", without_lines(kControlled, "no,X,2"));
  EXPECT_THAT(means_of(model, {0}), ElementsAre(testing::Pair("no", IsNan()), is_mean("yes", 2)));
  EXPECT_EQ(engine::describe_empty_cells(model.experiment, model.check()->rows()), "c:f:d has no value in \"no:X:2\"");
  EXPECT_THAT(
      analysis_of("response: y\ndesign: {name: general, treatments: c / (f * d)}", without_lines(kControlled, "no,X,2"))
          .warnings,
      mentions("The mean of c \"no\" cannot be estimated: c:f:d has no value in \"no:X:2\""));
}

TEST(Nesting, BlocksGiveTheSameMeansWhateverTheirLabels) {
  std::string shared = "site,block,t,y\n";
  std::string unique = shared;
  for (int row = 0; row < 10; ++row) {
    const int site = row < 4 ? 0 : 1;
    const int y = row * row % 7 + 10 * site;
    shared += fmt::format("{},{},{},{}\n", site, row / 2 - 2 * site, row % 2, y);
    unique += fmt::format("{},{},{},{}\n", site, row / 2, row % 2, y);
  }
  // The sites have the means 1.75 and 12, and the treatments have the totals 38 and 41 over five blocks.
  for (const auto& [blocks, csv] :
       {std::pair("site / block", shared), {"site / block", unique}, {"site + block", unique}}) {
    Modelled model(fmt::format("design: {{name: general, treatments: t, blocks: {}}}", blocks), csv);
    EXPECT_NEAR(means_of(model, {0}).at("0"), (1.75 + 12) / 2 + (38 - 41) / 10.0, 1e-10) << blocks;
  }
}

TEST(Nesting, BlocksWithLabelsOfTheirOwnCostNoMoreThanTheRows) {
  std::string csv = "rep,block,t,y\n";
  for (int row = 0; row < 4800; ++row) csv += fmt::format("{},{},{},{}\n", row / 4, row / 2, row % 2, row * row % 11);
  EXPECT_EQ(Modelled("design: {name: general, treatments: t, blocks: rep:block}", csv).check()->full().rank(), 2401);
}

TEST(Nesting, FactorsThatTheModelCrossesAreNamed) {
  EXPECT_THAT(Modelled("design: {name: cell-means, factors: [a, b]}", kNested).warnings,
              Contains(AllOf(HasSubstr("b is nested in a"), HasSubstr("treatments: a / b"))));
  EXPECT_THAT(Modelled("design: {name: rbd, treatment: a, block: b}", kNested).warnings, mentions("add random: b"));
  EXPECT_THAT(Modelled("design: {name: cell-means, factors: [a, b]}\nrandom: b", kNested).warnings, IsEmpty());
}

TEST(OmittedInteractions, AreThoseThatTheLayoutCouldHave) {
  const std::string csv = crossed_csv({{"a", 2}, {"b", 2}, {"c", 2}, {"d", 2}, {"e", 2}, {"f", 2}});
  const auto omitted = [&](const std::string& treatments, const std::string& more = "") {
    return engine::omitted_interactions(
        Modelled("design: {name: general, treatments: " + treatments + "}\n" + more, csv).experiment);
  };
  EXPECT_THAT(omitted("a * b + c"), ElementsAre("a:c", "b:c", "a:b:c"));
  EXPECT_THAT(omitted("a / (b * c)"), IsEmpty());
  EXPECT_THAT(omitted("a + b", "random: a:b"), IsEmpty());
  EXPECT_EQ(omitted("a * b * c * d * e + f").size(), 31);  // f with each of the 2⁵ - 1 sets of the others
}

TEST(ModelFamily, ThinnedInteractionsSpanWhatWholeOnesDo) {
  std::mt19937 random(3);
  const Modelled model("design: {name: factorial, factors: [a, b, c, d]}",
                       crossed_csv({{"a", 2}, {"b", 3}, {"c", 2}, {"d", 3}, {"r", 2}}));
  const std::vector<engine::Term>& terms = model.experiment.terms;
  for (int round = 0; round < 20; ++round) {
    core::Rows rows;
    for (std::uint32_t row = 0; row < model.experiment.rows; ++row) {
      if (random() % 2 == 0) rows.push_back(row);
    }
    std::vector<bool> included(terms.size());
    std::vector<const core::TermColumns*> columns(terms.size());
    for (std::size_t t = 0; t + 1 < terms.size(); ++t) {
      included[t] = random() % 3 == 0;
      if (included[t]) columns[t] = &terms[t].data;
    }
    const engine::ModelFamily family(model.experiment, rows);
    const core::LinearModel whole(columns, rows);
    const core::LinearModel& thin = family.with_terms(included);
    const std::vector<double> y = used_values(model, family);
    EXPECT_EQ(thin.rank(), whole.rank());
    EXPECT_NEAR(error_ss(thin, y), error_ss(whole, y), 1e-7);
    for (std::size_t row = 0; row < model.experiment.rows; ++row) {
      std::array<core::Functional, 2> at;
      thin.row_functional(row, at[0]);
      whole.row_functional(row, at[1]);
      EXPECT_EQ(thin.estimable(at[0]), whole.estimable(at[1]));
    }
  }
}

TEST(ModelFamily, EightFactorsOfSixLevelsRunOnFewRows) {
  std::mt19937 random(4);
  std::string csv = "a,b,c,d,e,f,g,h,y\n";
  for (int row = 0; row < 120; ++row) {
    for (int f = 0; f < 8; ++f) csv += fmt::format("{},", random() % 6);
    csv += fmt::format("{}\n", random() % 100);
  }
  const Analysis analysis =
      analysis_of("response: y\ndesign: {name: cell-means, factors: [a, b, c, d, e, f, g, h]}", csv);
  EXPECT_EQ(analysis.fits.at(0).df_error, 120 - 41);
  EXPECT_THAT(analysis.notes, mentions("their means are not listed"));
}

}  // namespace
}  // namespace lacuna::test
