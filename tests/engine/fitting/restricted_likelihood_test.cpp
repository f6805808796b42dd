// The restricted likelihood and its derivatives away from the maximum, for each shape that a variance term can have.
#include "engine/fitting/mixed/restricted_likelihood.hpp"

#include <cmath>

#include "engine/fitting/fitter.hpp"
#include "tests/engine/model/modelled.hpp"
#include "tests/support/dense_model.hpp"

namespace lacuna::test {
namespace {

using engine::Axis;
using engine::VarianceTerm;
using Visit = RandomVisits::Row;

class VarianceShapes : public testing::TestWithParam<unsigned> {
 protected:
  /// With `weigh`, a row's weight is 1 + t + c.
  void expect_dense(const RowCovariance& covariance, const std::vector<double>& theta, bool weigh = false) {
    core::Rows rows;
    std::vector<double> y;
    std::vector<double> weights;
    for (std::uint32_t row = 0; row < visits.rows.size(); ++row) {
      if (std::isnan(visits.rows[row].y)) continue;
      rows.push_back(row);
      y.push_back(visits.rows[row].y);
      if (weigh) weights.push_back(weight(visits.rows[row]));
    }
    const engine::ModelFamily family(experiment, rows);
    const engine::MixedModel model(family, family.full(), weigh);
    ASSERT_EQ(model.variance().parameters(), theta.size());
    engine::RestrictedLikelihood likelihood(model);
    likelihood.set_response(y, weights);
    const std::vector<double> other(theta.size(), 0.5);
    ASSERT_TRUE(likelihood.move_to(other));
    const double before = likelihood.value();
    ASSERT_TRUE(likelihood.move_to(theta));

    const DenseModel dense(visits, covariance, theta);
    EXPECT_NEAR(likelihood.value() - before,
                dense.log_likelihood() - DenseModel(visits, covariance, other).log_likelihood(), 1e-9);
    EXPECT_TRUE(dense.score().isApprox(linalg::column(likelihood.gradient().score), 1e-6));
    EXPECT_TRUE(dense.average_information().isApprox(likelihood.average_information(), 1e-6));
    EXPECT_TRUE(dense.observed_information().isApprox(likelihood.observed_information(), 1e-4));
    if (model.variance().has_correlated_errors()) return;
    EXPECT_TRUE(dense.expected_information().isApprox(likelihood.expected_information(), 1e-6));
  }

  static double weight(const Visit& row) { return 1 + row.t + row.c; }
  static double own(const Visit& a, const Visit& b, double value) { return a.id == b.id && a.t == b.t ? value : 0; }
  engine::Grouping by(const char* name) const {
    const auto factor = std::ranges::find(experiment.factors, name, &engine::FactorColumn::name);
    return experiment.group_by({static_cast<std::size_t>(factor - experiment.factors.begin())});
  }

  RandomVisits visits{GetParam()};
  Modelled modelled{
      RandomVisits::kFixed + std::string("random: id + c\nrepeated: {subject: id, time: t, covariance: ar1}"),
      visits.csv()};
  engine::Experiment& experiment = modelled.data.experiment;
  Axis time = *experiment.time();
};

TEST_P(VarianceShapes, WeightedGroupsWithCrossedTerms) {
  experiment.errors = {{}, {}, by("g")};
  const auto covariance = [](const auto& theta, const Visit& a, const Visit& b) {
    return (a.id == b.id ? theta[0] : 0) + (a.c == b.c ? theta[1] : 0) + own(a, b, theta[2 + a.g] / weight(a));
  };
  expect_dense(covariance, {1.5, 0.7, 2, 3, 4}, true);
}

TEST_P(VarianceShapes, WeightedTimesWithParametersForEachGroup) {
  experiment.random.clear();
  experiment.errors.by = by("g");
  const auto covariance = [](const auto& theta, const Visit& a, const Visit& b) {
    return a.id != b.id
               ? 0
               : theta[2 * a.g] * std::pow(theta[2 * a.g + 1], std::abs(a.t - b.t)) / std::sqrt(weight(a) * weight(b));
  };
  expect_dense(covariance, {3, 0.6, 4, -0.2, 5, 0.3}, true);
}

TEST_P(VarianceShapes, CorrelatedSlopes) {
  experiment.errors = {};
  experiment.random.pop_back();
  VarianceTerm& lines = experiment.random[0];
  lines.axes = {{{"", {}, {"intercept", "slope"}, {}}, {}, time.structure, true}};
  lines.columns.resize(2);
  for (const Visit& row : visits.rows) {
    lines.columns[0].values.push_back(1);
    lines.columns[1].values.push_back(row.t);
  }
  const auto covariance = [](const auto& theta, const Visit& a, const Visit& b) {
    const double shared = theta[0] + theta[1] * a.t * b.t + theta[2] * std::sqrt(theta[0] * theta[1]) * (a.t + b.t);
    return (a.id == b.id ? shared : 0) + own(a, b, theta[3]);
  };
  expect_dense(covariance, {2, 0.3, -0.4, 1.5});
}

TEST_P(VarianceShapes, AProductOfTwoStructures) {
  Axis raters{by("c"), {}, time.structure};
  raters.labels = time.labels;
  for (std::size_t row = 0; row < visits.rows.size(); ++row) raters.codes[row] = visits.rows[row].c;
  experiment.errors = {};
  experiment.random = {{by("g"), {time, raters}}};
  const auto covariance = [](const auto& theta, const Visit& a, const Visit& b) {
    const double shared = theta[0] * std::pow(theta[1], std::abs(a.t - b.t)) * std::pow(theta[2], std::abs(a.c - b.c));
    return (a.g == b.g ? shared : 0) + own(a, b, theta[3]);
  };
  expect_dense(covariance, {2, 0.7, -0.3, 2.5});
}

TEST_P(VarianceShapes, AFitStaysAsItWasWhateverIsAskedOrFittedNext) {
  const engine::PreparedModel prepared(experiment, engine::DfMethod::by_size);
  const engine::FitRecipe recipe{modelled.spec.estimators.data(), modelled.spec.distributions[0].make_law(), {1}};
  const auto fitter = engine::FitterCache(prepared).make(recipe, modelled.data.sample());
  const engine::FitPointer fit = fitter->fit(modelled.data.sample());
  const auto answers = [&] {
    return std::tuple(fit->sigma(), fit->test(1).p, fit->fitted_values(), fit->uncertainty()->spread({{{0, 1}}}).df);
  };
  const auto first = answers();
  fit->error_df();
  fit->variances(true);
  fit->population(1, true);
  fit->uncertainty()->tabulated();
  std::vector<double> doubled = modelled.data.values;
  for (double& value : doubled) value *= 2;
  EXPECT_THAT(fitter->fit({doubled, modelled.data.states})->sigma(), IsNear(2 * fit->sigma(), 1e-9));
  EXPECT_EQ(answers(), first);
}

INSTANTIATE_TEST_SUITE_P(RandomLayouts, VarianceShapes, testing::Values(4U, 5U));

}  // namespace
}  // namespace lacuna::test
