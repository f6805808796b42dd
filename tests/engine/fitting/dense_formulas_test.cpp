// What the sparse equations give, against the dense formulas at the same variances.
#include <cmath>

#include "tests/support/dense_model.hpp"
#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

using Row = RandomVisits::Row;
using Theta = std::vector<double>;

struct VarianceCase {
  std::string name, keys;
  RowCovariance covariance;
  std::function<Theta(const FitResult&)> estimates;
  bool takes_observed_information;
  double tolerance = 1e-9;  ///< a field stands beside a nugget of 1e-6, where it should have none
};

double if_same(int a, int b, double value) { return a == b ? value : 0; }
double if_same_row(const Row& a, const Row& b, double value) { return a.id == b.id && a.t == b.t ? value : 0; }

/// The components of the random terms, and then each error variance.
Theta variances_of(const FitResult& fit) {
  Theta theta;
  for (const VarianceComponent& component : fit.variance_components) theta.push_back(component.variance);
  for (const ErrorVariance& group : fit.error_variances) theta.push_back(group.variance);
  return theta;
}

/// The variances of the times, and then the correlations of their pairs.
double unstructured(const Theta& theta, const Row& a, const Row& b) {
  const auto [first, second] = std::minmax(a.t, b.t);
  const int pair = first * (2 * RandomVisits::kTimes - first - 1) / 2 + second - first - 1;
  return if_same(a.id, b.id,
                 std::sqrt(theta[a.t] * theta[b.t]) * (a.t == b.t ? 1 : theta[RandomVisits::kTimes + pair]));
}

/// The components, the error variances of so many times, and then the structures' own parameters.
std::function<Theta(const FitResult&)> with_parameters(std::size_t times) {
  return [times](const FitResult& fit) {
    Theta theta = variances_of(fit);
    theta.resize(fit.variance_components.size() + times);
    for (const Correlation& pair : fit.random_correlations) theta.push_back(pair.estimate);
    for (const CovarianceParameter& parameter : fit.covariance_parameters) theta.push_back(parameter.estimate);
    return theta;
  };
}

double field(double variance, double by_row, double by_column, const Row& a, const Row& b) {
  return variance * std::pow(by_row, std::abs(a.id - b.id)) * std::pow(by_column, std::abs(a.t - b.t));
}

const std::vector<VarianceCase> kVarianceCases{
    {"CrossedTerms", "random: id + c\n",
     [](const Theta& theta, const Row& a, const Row& b) {
       return if_same(a.id, b.id, theta[0]) + if_same(a.c, b.c, theta[1]) + if_same_row(a, b, theta[2]);
     },
     variances_of, false},
    {"VarianceGroups", "random: id\nvariances: g\n",
     [](const Theta& theta, const Row& a, const Row& b) {
       return if_same(a.id, b.id, theta[0]) + if_same_row(a, b, theta[1 + a.g]);
     },
     variances_of, false},
    {"Unstructured", "repeated: {subject: id, time: t}\n", unstructured,
     [](const FitResult& fit) {
       Theta theta = variances_of(fit);
       for (const Correlation& pair : fit.correlations) theta.push_back(pair.estimate);
       return theta;
     },
     true},
    {"Toeplitz", "repeated: {subject: id, time: t, covariance: toeplitz}\n",
     [](const Theta& theta, const Row& a, const Row& b) {
       return if_same(a.id, b.id, theta[0] * (a.t == b.t ? 1 : theta[std::abs(a.t - b.t)]));
     },
     [](const FitResult& fit) {
       return Theta{fit.error_variances[0].variance, fit.correlations[0].estimate, fit.correlations[1].estimate,
                    fit.correlations[2].estimate};
     },
     true},
    {"CompoundSymmetry", "repeated: {subject: id, time: t, covariance: compound-symmetry}\n",
     [](const Theta& theta, const Row& a, const Row& b) {
       return if_same(a.id, b.id, theta[0] * (a.t == b.t ? 1 : theta[1]));
     },
     with_parameters(1), true},
    {"HeterogeneousAntedependence",
     "repeated: {subject: id, time: t, covariance: {name: antedependence, heterogeneous: true}}\n",
     [](const Theta& theta, const Row& a, const Row& b) {
       double value = std::sqrt(theta[a.t] * theta[b.t]);
       for (int step = std::min(a.t, b.t); step < std::max(a.t, b.t); ++step)
         value *= theta[RandomVisits::kTimes + step];
       return if_same(a.id, b.id, value);
     },
     with_parameters(RandomVisits::kTimes), true},
    {"FieldWithoutANugget", "random: c\nspatial: {row: id, column: t, nugget: false}\n",
     [](const Theta& theta, const Row& a, const Row& b) {
       return if_same(a.c, b.c, theta[0]) + field(theta[1], theta[2], theta[3], a, b);
     },
     with_parameters(0), false, 1e-4},
    {"Ar1WithRaters", "random: c\nrepeated: {subject: id, time: t, covariance: ar1}\n",
     [](const Theta& theta, const Row& a, const Row& b) {
       return if_same(a.c, b.c, theta[0]) + if_same(a.id, b.id, theta[1] * std::pow(theta[2], std::abs(a.t - b.t)));
     },
     [](const FitResult& fit) {
       return Theta{fit.variance_components[0].variance, fit.error_variances[0].variance, fit.correlations[0].estimate};
     },
     true}};

class DenseFormulas : public testing::TestWithParam<std::tuple<std::size_t, unsigned>> {
 protected:
  const VarianceCase& variance = kVarianceCases[std::get<0>(GetParam())];
  RandomVisits visits{std::get<1>(GetParam())};
  FitResult fit =
      fit_of(fmt::format("response: y\n{}{}tests: {{draws: 0}}", RandomVisits::kFixed, variance.keys), visits.csv());
  DenseModel dense{visits, variance.covariance, variance.estimates(fit)};
};

TEST_P(DenseFormulas, EstimatesMaximizeTheRestrictedLikelihood) {
  EXPECT_THAT(fit.restricted_log_likelihood, IsNear(dense.log_likelihood(), variance.tolerance));
  const Eigen::VectorXd score = dense.score();
  for (Eigen::Index i = 0; i < score.size(); ++i) {
    const bool is_on_floor = dense.theta[i] >= 0 && dense.theta[i] < 1e-3;
    EXPECT_LT(is_on_floor ? score[i] : std::abs(score[i]), std::max(1e-4, 20 * variance.tolerance)) << i;
  }
}

TEST_P(DenseFormulas, LostValuesAreTheBestLinearPredictions) {
  ASSERT_THAT(fit.missing, Not(IsEmpty()));
  for (const MissingValue& lost : fit.missing)
    EXPECT_THAT(lost.estimate, IsNear(dense.predict(visits.rows[lost.row - 1]), variance.tolerance));
}

TEST_P(DenseFormulas, TestsAndDifferencesAreKenwardAndRogers) {
  const Dense information =
      variance.takes_observed_information ? dense.observed_information() : dense.expected_information();
  const Dense coefficients = Dense::Identity(7, 7);
  for (const auto& [position, first, count] : {std::array{1, 1, 2}, std::array{2, 3, 3}}) {
    const DenseModel::Test test = dense.kenward_roger(coefficients.middleRows(first, count), information);
    EXPECT_THAT(fit.tests[position].f, IsNear(test.f, 2e-4));
    EXPECT_THAT(fit.tests[position].df_error, IsNear(test.df, 2e-4));
  }
  const DenseModel::Test difference = dense.kenward_roger(coefficients.row(1), information);
  EXPECT_THAT(fit.comparisons[0].estimate, IsNear(-dense.beta[1], 10 * variance.tolerance));
  EXPECT_THAT(fit.comparisons[0].se, IsNear(difference.se, 1e-4));
  EXPECT_THAT(fit.comparisons[0].df, IsNear(difference.df, 2e-4));
}

INSTANTIATE_TEST_SUITE_P(RandomLayouts, DenseFormulas,
                         testing::Combine(testing::Range<std::size_t>(0, kVarianceCases.size()),
                                          testing::Values(1U, 2U, 3U)),
                         [](const auto& about) {
                           return fmt::format("{}{}", kVarianceCases[std::get<0>(about.param)].name,
                                              std::get<1>(about.param));
                         });

}  // namespace
}  // namespace lacuna::test
