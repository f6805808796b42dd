#include <cmath>
#include <lacuna/math/normal.hpp>

#include "core/laws/philox_stream.hpp"
#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

TEST(VectorMath, LogAndExpMatchTheStandardLibrary) {
  for (int k = -2000; k <= 2000; ++k) {
    const double x = 0.3499 * k;
    ASSERT_THAT(math::exp(x), IsNear(std::exp(x), 1e-15));
    ASSERT_THAT(math::log(std::exp(x)), IsNear(std::log(std::exp(x)), 1e-15));
    ASSERT_THAT(math::log1p(std::exp(x)), IsNear(std::log1p(std::exp(x)), 1e-15));
  }
}

TEST(VectorMath, NormalTailsMatchErfcInLongDouble) {
  for (int k = -1000; k <= 250; ++k) {
    const double z = 0.125 * k;
    const long double tail = std::erfc(std::abs(z) / std::sqrt(2.0L)) / 2;
    ASSERT_THAT(math::log_normal_cdf(z), IsNear(static_cast<double>(z < 0 ? std::log(tail) : std::log1p(-tail)), 1e-14))
        << z;
  }
}

TEST(VectorMath, LongSumsKeepTheirDigits) {
  EXPECT_THAT(math::sum(std::vector<double>(1'000'000, 0.1)), IsNear(1e5, 1e-15));
}

TEST(PhiloxStream, DependsOnItsAddressAlone) {
  const auto draw = [](std::uint64_t seed, core::Purpose purpose, std::uint64_t index) {
    std::vector<double> values(9);
    core::PhiloxStream(seed, purpose, index).uniform(values);
    return values;
  };
  const std::vector<double> values = draw(1, core::Purpose::check, 5);
  EXPECT_EQ(values, draw(1, core::Purpose::check, 5));
  EXPECT_NE(values, draw(2, core::Purpose::check, 5));
  EXPECT_NE(values, draw(1, core::Purpose::check, 6));
  EXPECT_NE(values, draw(1, core::Purpose::imputation, 5));
}

}  // namespace
}  // namespace lacuna::test
