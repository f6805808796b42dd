// f(z) = φ(z).
#include <boost/math/special_functions/erf.hpp>
#include <lacuna/math/f_test.hpp>
#include <lacuna/math/normal.hpp>
#include <lacuna/plugin.hpp>
#include <numbers>

namespace {

using namespace lacuna;

LACUNA_VECTORIZED void log_densities(In z, Out result) {
  for (std::size_t i = 0; i < z.size(); ++i) result[i] = -z[i] * z[i] / 2 - math::kLogRootTwoPi;
}

LACUNA_VECTORIZED void cdfs(In z, Out result) {
  for (std::size_t i = 0; i < z.size(); ++i) result[i] = math::normal_cdf(z[i]);
}

LACUNA_VECTORIZED void log_cdfs(double sign, In z, Out result) {
  for (std::size_t i = 0; i < z.size(); ++i) result[i] = math::log_normal_cdf(sign * z[i]);
}

class Normal final : public ErrorDistribution, public EmStep, public StandardNormal, public SmoothDensity {
 public:
  void log_density(In z, Out result) const override { log_densities(z, result); }
  void cdf(In z, Out result) const override { cdfs(z, result); }
  void log_cdf(In z, Out result) const override { log_cdfs(1, z, result); }
  void log_survival(In z, Out result) const override { log_cdfs(-1, z, result); }

  void quantile(In u, Out result) const override {
    for (std::size_t i = 0; i < u.size(); ++i) {
      result[i] = -std::numbers::sqrt2 * boost::math::erfc_inv(2 * u[i], math::DoublePolicy());
    }
  }

  void score(In z, Out psi, Out slope) const override {
    std::copy(z.begin(), z.end(), psi.begin());
    std::fill(slope.begin(), slope.end(), 1.0);
  }

  double mode() const override { return 0; }
  Moments moments() const override { return {0, 1}; }
  double fisher_information() const override { return 1; }
  void sample(RandomStream& random, Out z) const override { math::sample_normal(random, z); }
  void em_weights(In /*z*/, Out weights) const override { std::fill(weights.begin(), weights.end(), 1.0); }
  const void* capability(Text id) const override { return offer<EmStep, StandardNormal, SmoothDensity>(this, id); }
};

}  // namespace

LACUNA_PLUGIN(Normal, "normal", LACUNA_VERSION, "Normal errors")
