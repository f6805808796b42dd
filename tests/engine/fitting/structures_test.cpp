// Random slopes, covariances over time, fields and the sandwich. Expected values are closed forms and invariances.
#include <cmath>
#include <numeric>

#include "tests/support/dense_model.hpp"
#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

double variance_of(const std::vector<double>& values) {
  const auto n = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / n;
  return (std::inner_product(values.begin(), values.end(), values.begin(), 0.0) - n * mean * mean) / (n - 1);
}

/// Twelve subjects in two arms, each with its own line over five days and no value lost.
struct Growth {
  explicit Growth(double first_day = 0, double step = 1) {
    for (int id = 0; id < 12; ++id) {
      double total = 0;
      double cross = 0;
      double squares = 0;
      for (int day = 0; day < 5; ++day) {
        const double y = 20 + (id * 7) % 5 * 2 + (1 + (id * 5) % 7 * 0.5) * day +
                         (id * id * 37 + day * day * 11 + id * day * 5) % 13 * 0.25;
        csv += fmt::format("s{},{},{},{}\n", id, id % 2 == 0 ? "A" : "B", first_day + step * day, y);
        total += y;
        cross += (day - 2) * y;
        squares += y * y;
      }
      means[id % 2].push_back(total / 5);
      slopes.push_back(cross / 10);
      error_variance += (squares - total * total / 5 - cross * cross / 10) / 36;
    }
  }

  std::string csv = "id,arm,day,y\n";
  std::array<std::vector<double>, 2> means;
  std::vector<double> slopes;
  double error_variance = 0;
};

const std::string kLines = "response: y\ndesign: {name: general}\ncovariates: [day]\nrandom: ";
const std::string kArmsOverDays =
    "response: y\ndesign: {name: factorial, factors: [arm, day]}\nrepeated: {subject: id, time: day, ";

TEST(RandomSlopes, BalancedLinesGiveTheTTestOfTheSubjectsSlopes) {
  const Growth growth;
  const FitResult fit = fit_of(kLines + "(day | id)", growth.csv);
  EXPECT_THAT(fit.slopes[0].se, IsNear(std::sqrt(variance_of(growth.slopes) / 12), 1e-6));
  EXPECT_THAT(fit.slopes[0].df, IsNear(11.0, 1e-5));
  EXPECT_EQ(fit.variance_components[1].term, "id:day");
  EXPECT_THAT(fit.variance_components[1].variance,
              IsNear(variance_of(growth.slopes) - growth.error_variance / 10, 1e-6));
  EXPECT_THAT(fit.variance_components[2].variance, IsNear(growth.error_variance, 1e-6));
}

TEST(RandomSlopes, TheFitDoesNotDependOnTheNumbersOrigin) {
  const FitResult near = fit_of(kLines + "(day | id)", Growth().csv);
  const FitResult far = fit_of(kLines + "(1 + day | id)", Growth(2000).csv);
  EXPECT_THAT(far.slopes[0].se, IsNear(near.slopes[0].se, 1e-7));
  const double intercept = near.variance_components[0].variance;
  const double slope = near.variance_components[1].variance;
  const double covariance = near.random_correlations[0].estimate * std::sqrt(intercept * slope);
  EXPECT_THAT(far.variance_components[0].variance, IsNear(intercept - 4000 * covariance + 4e6 * slope, 1e-6));
}

TEST(RandomSlopes, TwoBarsAreAnInterceptBesideASlope) {
  const FitResult two = fit_of(kLines + "(day || id)", Growth().csv);
  EXPECT_THAT(two.random_correlations, IsEmpty());
  EXPECT_EQ(two.restricted_log_likelihood,
            fit_of(kLines + "(1 | id) + (0 + day | id)", Growth().csv).restricted_log_likelihood);
  EXPECT_LT(two.restricted_log_likelihood, fit_of(kLines + "(day | id)", Growth().csv).restricted_log_likelihood);
}

TEST(RandomSlopes, ParallelLinesAreCalledSingular) {
  std::string csv = "id,day,y\n";
  for (int k = 0; k < 24; ++k)
    csv += fmt::format("s{},{},{}\n", k / 3, k % 3, k / 3 * 3 + k % 3 + (k % 3 == 1 ? k * 7 % 5 : 0));
  EXPECT_THAT(analysis_of(kLines + "(day | id)", csv).notes, mentions("random: (day || id)"));
}

TEST(RandomSlopes, AreRefusedOrWarnedOfWhereTheyMakeNoSense) {
  const std::string csv = Growth().csv;
  EXPECT_THAT(error_of(kLines + "(day | id):arm", csv), Fails(2, "needs an operator"));
  EXPECT_THAT(error_of("response: y\ndesign: {name: one-way, treatment: arm}\nrandom: (arm | id)", csv),
              Fails(2, "a slope needs numbers"));
  EXPECT_THAT(error_of(kLines + "(day | day)", csv), Fails(3, "does not vary within"));
  EXPECT_THAT(analysis_of("response: y\ndesign: {name: one-way, treatment: arm}\nrandom: (day | id)", csv).warnings,
              mentions("add day to covariates"));
}

TEST(Covariances, CompoundSymmetryIsARandomSubjectWhereItsCorrelationIsPositive) {
  const std::string csv = RandomVisits(1).csv();
  const std::string fixed = std::string("response: y\n") + RandomVisits::kFixed;
  EXPECT_THAT(
      fit_of(fixed + "repeated: {subject: id, time: t, covariance: compound-symmetry}", csv).restricted_log_likelihood,
      IsNear(fit_of(fixed + "random: id", csv).restricted_log_likelihood, 1e-10));
  EXPECT_THAT(fit_of(fixed + "repeated: {subject: id, time: t, covariance: {name: cholesky, heterogeneous: true}}", csv)
                  .restricted_log_likelihood,
              IsNear(fit_of(fixed + "repeated: {subject: id, time: t}", csv).restricted_log_likelihood, 1e-10));
}

TEST(Covariances, ExponentialAtEvenStepsIsAr1InAnyUnits) {
  const FitResult steps = fit_of(kArmsOverDays + "covariance: ar1}", Growth().csv);
  for (const double step : {0.25, 28.0}) {
    const FitResult fit = fit_of(kArmsOverDays + "covariance: exponential}", Growth(0, step).csv);
    EXPECT_THAT(std::pow(fit.covariance_parameters[0].estimate, step),
                IsNear(steps.covariance_parameters[0].estimate, 1e-7));
    EXPECT_THAT(fit.tests.back().df_error, IsNear(steps.tests.back().df_error, 1e-4));
  }
}

TEST(Covariances, ByGivesEachArmTheVarianceOfItsOwnSubjects) {
  const Growth growth;
  const FitResult fit = fit_of(kArmsOverDays + "covariance: compound-symmetry, by: arm}", growth.csv);
  for (const std::size_t arm : {0, 1}) {
    EXPECT_EQ(fit.covariance_parameters[arm].level, arm == 0 ? "A" : "B");
    const double of_mean =
        fit.error_variances[5 * arm].variance * (1 + 4 * fit.covariance_parameters[arm].estimate) / 5;
    EXPECT_THAT(of_mean, IsNear(variance_of(growth.means[arm]), 1e-6));
  }
  EXPECT_THAT(error_of(kArmsOverDays + "by: day}", growth.csv), Fails(2, "each subject to stay in one level"));
}

TEST(Covariances, AListFallsBackWithAWarningForEachThatFails) {
  const std::string few = Growth().csv.substr(0, Growth().csv.find("s4,"));
  const Analysis analysis = analysis_of(kArmsOverDays + "covariance: [unstructured, compound-symmetry]}", few);
  EXPECT_EQ(analysis.outline.repeated.value().covariance, "compound-symmetry");
  EXPECT_THAT(analysis.warnings, mentions("unstructured could not be fitted"));
  EXPECT_THAT(error_of(kArmsOverDays + "covariance: unstructured}", few), Fails(3, "Use covariance: ar1"));
}

TEST(Sandwich, TheArmsDifferenceHasWelchsVarianceOfTheSubjectsMeans) {
  const Growth growth;
  const FitResult fit = fit_of(kArmsOverDays + "covariance: ar1}\ntests: {df: sandwich}", growth.csv);
  EXPECT_EQ(fit.df_method, "sandwich");
  EXPECT_THAT(fit.comparisons[0].se,
              IsNear(std::sqrt((variance_of(growth.means[0]) + variance_of(growth.means[1])) / 6), 1e-9));
  EXPECT_THAT(fit.comparisons[0].df, IsNear(10.0, 1e-8));
  EXPECT_THAT(fit.tests.back().df_error, IsNear(10.0, 1e-8));
  EXPECT_THAT(error_of("response: y\ndesign: {name: one-way, treatment: arm}\ntests: {df: sandwich}", growth.csv),
              Fails(2, "independent subjects"));
}

const std::string kFieldOfVisits = std::string("response: y\n") + RandomVisits::kFixed + "spatial: {row: id, column: t";

TEST(Fields, AnAbsentRowOfPlotsIsALostOne) {
  RandomVisits lost(3);
  RandomVisits absent = lost;
  for (RandomVisits::Row& row : lost.rows) row.y = row.id == 4 ? kNull : row.y;
  std::erase_if(absent.rows, [](const RandomVisits::Row& row) { return row.id == 4; });
  EXPECT_THAT(fit_of(kFieldOfVisits + "}", absent.csv()).restricted_log_likelihood,
              IsNear(fit_of(kFieldOfVisits + "}", lost.csv()).restricted_log_likelihood, 1e-8));
}

TEST(Fields, TwoPlotsAtOnePlaceAreRefusedWithBothLines) {
  RandomVisits visits(1);
  visits.rows[5].t = 0;
  EXPECT_THAT(error_of(kFieldOfVisits + "}", visits.csv()), AllOf(Fails(2, "data.csv:7"), HasSubstr("data.csv:6")));
}

TEST(Fields, EachSiteHasItsOwnParameters) {
  RandomVisits visits(2);
  const std::string keys =
      "response: y\ndesign: {name: one-way, treatment: g}\nspatial: {row: id, column: t, nugget: false";
  for (RandomVisits::Row& row : visits.rows) row.g = row.id / 7 % 2;
  std::erase_if(visits.rows, [](const RandomVisits::Row& row) { return row.id >= 14; });
  const FitResult both = fit_of(keys + ", by: g}", visits.csv());
  std::erase_if(visits.rows, [](const RandomVisits::Row& row) { return row.g == 1; });
  const FitResult first =
      fit_of("response: y\ndesign: {name: general}\nspatial: {row: id, column: t, nugget: false}", visits.csv());
  EXPECT_EQ(both.variance_components[0].level, "g1");
  EXPECT_THAT(both.variance_components[0].variance, IsNear(first.variance_components[0].variance, 1e-4));
  EXPECT_THAT(both.covariance_parameters[1].estimate, IsNear(first.covariance_parameters[1].estimate, 1e-4));
}

}  // namespace
}  // namespace lacuna::test
