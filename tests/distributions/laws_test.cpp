#include <numbers>

#include "core/laws/scalar.hpp"
#include "tests/distributions/choose.hpp"

namespace lacuna::test {
namespace {

double log_cdf(const std::string& text, double z) {
  double result = 0;
  law(text)->log_cdf({&z, 1}, {&result, 1});
  return result;
}

// R: pt(z * sqrt(nu / q), nu, log.p = TRUE).
TEST(Lts, FarTailsMatchR) {
  EXPECT_THAT(log_cdf("{name: lts, p: 2}", -1e120), IsNear(-830.480828471814, 1e-12));
  EXPECT_THAT(log_cdf("{name: lts, p: 3.5}", -30), IsNear(-18.1162406597995, 1e-12));
  EXPECT_THAT(log_cdf("{name: lts, p: 1000}", -60), IsNear(-1034.56828647942, 1e-12));
}

// At λ = 1, F = Φ². The other value is by 50-digit quadrature.
TEST(SkewNormal, ThinTailKeepsItsDigits) {
  EXPECT_THAT(log_cdf("{name: skew-normal, lambda: 4}", -3), IsNear(-84.0810302099021, 1e-11));
  for (const double z : {-300.0, -20.0, -3.0, -0.5, 2.0}) {
    EXPECT_THAT(log_cdf("{name: skew-normal, lambda: 1}", z), IsNear(2 * log_cdf("normal", z), 1e-11)) << z;
  }
}

TEST(OrderStatistics, MatchClosedForms) {
  std::vector<double> t(3);
  law("normal")->expected_order_statistics(t);
  EXPECT_NEAR(t[2], 1.5 / std::sqrt(std::numbers::pi), 1e-10);

  // For the logistic law, E[z(j)] = H(j − 1) − H(n − j). This size reaches the expansion for middle ranks.
  t.resize(5000);
  law("logistic")->expected_order_statistics(t);
  std::vector<double> harmonic{0};
  for (int k = 1; k < 5000; ++k) harmonic.push_back(harmonic.back() + 1.0 / k);
  for (std::size_t j = 0; j < t.size(); ++j) ASSERT_NEAR(t[j], harmonic[j] - harmonic[4999 - j], 1e-6) << j;
}

TEST(NumericalDefaults, MatchTheLogisticClosedForms) {
  const auto logistic = law("logistic");
  EXPECT_NEAR(logistic->moments().variance, std::numbers::pi * std::numbers::pi / 3, 1e-9);
  EXPECT_NEAR(logistic->fisher_information(), 1.0 / 3, 1e-9);
  EXPECT_NEAR(logistic->mode(), 0, 1e-9);
  EXPECT_NEAR(log_cdf("logistic", -900), -900, 1e-7);
}

TEST(Shapes, OutOfRangeAreRefusedWithTheirPlace) {
  EXPECT_THAT(error_of([] { law("{name: lts, p: 1.5}"); }),
              AllOf(Fails(2, "distribution:1:16"), HasSubstr("at least 2")));
  EXPECT_THAT(error_of([] { law("lts"); }), Fails(2, "needs the key p"));
}

}  // namespace
}  // namespace lacuna::test
