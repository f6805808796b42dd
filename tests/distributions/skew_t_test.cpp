#include <boost/math/distributions/students_t.hpp>
#include <numbers>

#include "core/laws/scalar.hpp"
#include "tests/distributions/choose.hpp"

namespace lacuna::test {
namespace {

auto skew_t(double lambda, double nu) { return law(fmt::format("{{name: skew-t, lambda: {}, nu: {}}}", lambda, nu)); }

double skew_t_log_cdf(double lambda, double nu, double z) {
  double result = 0;
  skew_t(lambda, nu)->log_cdf({&z, 1}, {&result, 1});
  return result;
}

// sn::dst, st.cumulants and modeSECdistr.
TEST(SkewT, DensityMomentsAndModeMatchSn) {
  const auto skewed = skew_t(4, 3.5);
  EXPECT_THAT(core::log_density_at(*skewed, -3), IsNear(-10.544510204011871, 1e-13));
  EXPECT_THAT(core::log_density_at(*skewed, 25), IsNear(-11.975429242399242, 1e-13));
  EXPECT_THAT(core::log_density_at(*skew_t(10, 500), -2), IsNear(-152.200265200055, 1e-13));
  EXPECT_THAT(skewed->moments().mean, IsNear(1.00988202289280, 1e-13));
  EXPECT_THAT(skewed->moments().variance, IsNear(1.31347163317127, 1e-13));
  EXPECT_NEAR(skewed->mode(), 0.37609, 1e-4);
}

TEST(SkewT, FastDensityMatchesItsDefinitionAtEveryShape) {
  for (const double nu : {2.001, 3.0, 7.5, 30.0, 400.0, 1e6}) {
    for (const double lambda : {-100.0, -1.0, 0.0, 6.0}) {
      const auto errors = skew_t(lambda, nu);
      for (const double z : {-5.0, -1.3, -0.3, -0.02, 0.0, 0.07, 0.3}) {
        const double w = lambda * z * std::sqrt((nu + 1) / (nu + z * z));
        const double expected =
            std::log(2 * pdf(boost::math::students_t(nu), z) * cdf(boost::math::students_t(nu + 1), w));
        EXPECT_THAT(core::log_density_at(*errors, z), IsNear(expected, 2e-12)) << nu << ' ' << lambda << ' ' << z;
      }
    }
  }
}

// R's integrate on sn::dst, and pt. At 0, F = 1/2 − atan(λ)/π for any ν.
TEST(SkewT, TailsKeepTheirDigits) {
  EXPECT_THAT(skew_t_log_cdf(4, 3.5, -3), IsNear(-10.682983522465, 1e-12));
  EXPECT_THAT(skew_t_log_cdf(-4, 3.5, -3), IsNear(-3.05013972497796, 1e-12));
  EXPECT_THAT(skew_t_log_cdf(4, 3.5, 0.7), IsNear(-0.744746726077287, 1e-12));
  EXPECT_NEAR(skew_t_log_cdf(-20, 2.1, -0.001), -0.0163945735104447, 1e-12);
  EXPECT_THAT(skew_t_log_cdf(10, 500, -2), IsNear(-156.92118506349, 1e-12));
  EXPECT_THAT(skew_t_log_cdf(0, 2.5, -1e200), IsNear(-1151.62196804158, 1e-12));
  EXPECT_THAT(skew_t_log_cdf(100, 5, 0), IsNear(std::log(0.5 - std::atan(100) / std::numbers::pi), 1e-12));
}

TEST(SkewT, QuantileInvertsTheCdfFarIntoTheTails) {
  for (const double nu : {2.1, 9.0, 1e6}) {
    for (const double lambda : {-100.0, 0.0, 2.0, 100.0}) {
      const auto errors = skew_t(lambda, nu);
      for (const double u : {1e-200, 1e-9, 0.004, 0.5, 0.8, 0.999999})
        EXPECT_THAT(core::cdf_at(*errors, core::quantile_at(*errors, u)), IsNear(u, 1e-9)) << nu << ' ' << lambda;
    }
  }
}

TEST(SkewT, NeedsAVariance) {
  EXPECT_THAT(error_of([] { skew_t(1, 2); }), Fails(2, "nu must be above 2"));
}

}  // namespace
}  // namespace lacuna::test
