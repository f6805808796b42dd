// Laws that careful people write, and that break the usual conditions: kinks, and tails too long for a variance.
#include <algorithm>

#include "core/laws/scalar.hpp"
#include "tests/distributions/choose.hpp"
#include "tests/support/trials.hpp"

namespace lacuna::test {
namespace {

const RunOptions kThirdParty = with_plugins("third-party");

std::optional<Kink> kink_of(const std::string& text) {
  const auto errors = law(text);
  const auto* kinked = find_capability<KinkedDensity>(*errors);
  return kinked != nullptr ? std::optional(kinked->kink()) : std::nullopt;
}

// For Laplace's law ψ = sign z, so E[(ψz − 1)²] is the variance of |z|, which is 1.
TEST(Kinks, AreFoundWhereTheyAreAndNowhereElse) {
  const Kink lopsided = kink_of("{name: laplace, left: 4}").value();
  EXPECT_TRUE(lopsided.is_mode);
  EXPECT_NEAR(lopsided.position, 0, 1e-13);
  EXPECT_NEAR(lopsided.cross_information, 0, 0.01);
  EXPECT_NEAR(lopsided.scale_information, 1, 0.01);
  EXPECT_TRUE(kink_of("{name: laplace, top: 1}"));
  for (const char* smooth : {"logistic", "{name: student, nu: 1}", "{name: student, nu: 30}"})
    EXPECT_FALSE(kink_of(smooth)) << smooth;
}

/// Three groups of 201 values about 0, 1 and 2, at Laplace's quantiles with scale 1. Some may be below a limit.
std::string laplace_groups(double limit = -HUGE_VAL) {
  std::string data = "t,y\n";
  for (int i = 0; i < 603; ++i) {
    const double u = (i * 37 % 201 + 0.5 + 0.1 * std::floor(i / 201.0)) / 201;
    const double y = std::floor(i / 201.0) + (u < 0.5 ? std::log(2 * u) : -std::log(2 - 2 * u));
    data += y < limit ? fmt::format("{},<{}\n", i / 201, limit) : fmt::format("{},{}\n", i / 201, y);
  }
  return data;
}

const std::string kOneWayLaplace =
    "response: y\ndesign: {name: one-way, treatment: t}\ndistribution: laplace\ntests: {draws: 0, draws-from: "
    "distribution}\n";

// The estimate is the median, and the information for location is 1 a value.
TEST(Kinks, EmMlGivesTheMediansWithTheExpectedInformation) {
  for (const double limit : {-HUGE_VAL, -0.5}) {
    const FitResult fit =
        fit_of(kOneWayLaplace + "estimators: [em-ml]\nintervals: t", laplace_groups(limit), kThirdParty);
    ASSERT_TRUE(fit.converged);
    EXPECT_NEAR(fit.sigma, 1, 0.01);
    for (int t = 0; t < 3; ++t) {
      EXPECT_NEAR(fit.means.at(t).estimate, t - std::log1p(-0.2 * t / 201), 1e-5);
      EXPECT_THAT(fit.means[t].se, IsNear(1 / std::sqrt(201.0), 0.03));
    }
  }
}

// Plain maximum likelihood is quantile regression: σ is the least weighted sum of |residual| over n. The sums are from
// SciPy's linprog, with and without treatments.
TEST(Kinks, EmMlReachesTheOptimumOfTheLinearProgram) {
  std::string data = "t,b,y\n";
  for (int i = 0; i < 60; ++i)
    data += fmt::format("{},{},{:.4f}\n", i % 5, i / 5, i % 5 + 0.3 * std::floor(i / 5.0) + 2 * std::sin(i * i));
  for (const auto& [left, full, null] : {std::tuple{1, 61.674, 94.3185}, {3, 80.5108, 142.6283}}) {
    const FitResult fit = fit_of(
        fmt::format(
            "response: y\ndesign: {{name: rbd, treatment: t, block: b}}\ndistribution: {{name: laplace, left: {}}}\n"
            "estimators: [{{name: em-ml, scale: plain}}]\ntests: {{draws: 0}}\nintervals: t",
            left),
        data, kThirdParty);
    ASSERT_TRUE(fit.converged);
    EXPECT_THAT(fit.sigma, IsNear(full / 60, 1e-6));
    EXPECT_THAT(fit.tests.back().f, IsNear(120 * std::log(null / full) / 4, 1e-5));
    EXPECT_LT(fit.iterations, 150);
  }
}

TEST(Kinks, MmlGetsItsStandardErrorsFromDraws) {
  const FitResult fit = fit_of(kOneWayLaplace + "estimators: [mml]", laplace_groups(), kThirdParty);
  EXPECT_NEAR(fit.means.at(1).estimate, 1, 0.01);
  EXPECT_NEAR(fit.sigma, 1, 0.03);
  EXPECT_THAT(fit.means[1].se, IsNear(1 / std::sqrt(201.0), 0.2));
  EXPECT_THAT(fit.tests.back().p, IsNan());
}

TEST(LawsWithoutMoments, AreRefusedAsTheAssumedLawWhateverTheyClaim) {
  const Trial trial = make_trial("rbd", 1);
  for (const char* estimator : {"ls", "em-ml", "mml"}) {
    const auto fault = [&](const char* options) {
      return error_of(
          trial.spec(fmt::format("distribution: {{name: student, {}}}\nestimators: [{}]", options, estimator)),
          trial.csv(), kThirdParty);
    };
    EXPECT_THAT(fault("nu: 1"), Fails(2, "student has no finite mean or variance"));
    EXPECT_THAT(fault("nu: 2"), Fails(2, "student has no finite variance"));
    EXPECT_THAT(fault("nu: 1.5, claims-moments: true"), Fails(2, "student has no finite variance"));
  }
}

TEST(LawsWithoutMoments, MakeTheErrorsOfAStudyThatAssumesAnother) {
  const std::string study =
      "design: {name: one-way, treatments: 3, replicates: 15}\nerrors: {name: student, nu: 1}\n"
      "estimators: [em-ml, ls]\ntests: {draws: 0}\nreplications: 100\n";
  const auto figures = simulate(study + "distribution: {name: lts, p: 2}", kThirdParty).scenarios.at(0).estimators;
  EXPECT_LT(figures.at(0).location_mse.value, 0.5);  // the median's is about π²/60
  EXPECT_GT(figures.at(1).location_mse.value, 5);
  EXPECT_THAT(error_of([&] { simulate(study, kThirdParty); }), Fails(2, "no finite mean"));
}

TEST(NumericalDefaults, FindAVarianceThatBarelyExists) {
  for (const double nu : {2.001, 2.1, 3.0})
    EXPECT_THAT(law(fmt::format("{{name: student, nu: {}}}", nu))->moments().variance, IsNear(nu / (nu - 2), 1e-7));
}

}  // namespace
}  // namespace lacuna::test
