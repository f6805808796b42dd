// Azzalini's skew-normal law: f(z) = 2φ(z)Φ(λz).
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/owens_t.hpp>
#include <lacuna/math/f_test.hpp>
#include <lacuna/math/normal.hpp>
#include <lacuna/plugin.hpp>
#include <numbers>

namespace {

using namespace lacuna;

LACUNA_INLINE double log_density_at(double lambda, double z) {
  return std::numbers::ln2 - math::kLogRootTwoPi - z * z / 2 + math::log_normal_cdf(lambda * z);
}

struct Score {
  double psi, slope;
};

/// With x = λz and m = φ(x)/Φ(x): ψ = z − λm and ψ' = 1 + λ²m(x + m).
LACUNA_INLINE Score score_at(double lambda, double z) {
  const double x = lambda * z;
  const double m = math::inverse_mills_ratio(x);
  const double far = 1 / std::max(x * x, 1.0);  // x + m cancels in the thin tail, so use its series there
  const double curvature = x < -200 ? 1 - far * (1 - 6 * far) : m * (x + m);
  return {z - lambda * m, 1 + lambda * lambda * curvature};
}

LACUNA_VECTORIZED void log_densities(double lambda, In z, Out result) {
  for (std::size_t i = 0; i < z.size(); ++i) result[i] = log_density_at(lambda, z[i]);
}

LACUNA_VECTORIZED void scores(double lambda, In z, Out psi, Out slope) {
  for (std::size_t i = 0; i < z.size(); ++i) {
    const Score score = score_at(lambda, z[i]);
    psi[i] = score.psi;
    slope[i] = score.slope;
  }
}

/// log F(z) far into the lower tail, by integrating the density down from z until it has fallen by e⁻³⁸.
double log_far_tail(double lambda, double z, const Score& score) {
  const double rate = -score.psi;
  const double at_z = log_density_at(lambda, z);
  // So far out that differences of log f lose their digits, and two terms of Mills's series are exact.
  if (rate * rate > 1e6 * score.slope) return at_z + std::log((1 - score.slope / (rate * rate)) / rate);
  using Rule = boost::math::quadrature::gauss<double, 30>;
  const double half = 38 / (rate + std::sqrt(rate * rate + 76 * score.slope));
  std::array<double, 30> points;
  std::array<double, 30> values;
  for (std::size_t k = 0; k < 30; ++k) points[k] = z - half * (1 + (k % 2 == 0 ? 1 : -1) * Rule::abscissa()[k / 2]);
  log_densities(lambda, points, values);
  double total = 0;
  for (std::size_t k = 0; k < 30; ++k) total += Rule::weights()[k / 2] * math::exp(values[k] - at_z);
  return at_z + std::log(half * total);
}

/// log F(z) where F is not near 1. Φ(z) − 2T(z, λ) cancels in a thin tail, and underflows in any far one.
double log_small_cdf(double lambda, double z) {
  const Score score = score_at(lambda, z);
  if (score.psi < 0 && score.psi * score.psi > 9 * score.slope) return log_far_tail(lambda, z, score);
  return std::log(math::normal_cdf(z) - 2 * boost::math::owens_t(z, lambda, math::DoublePolicy()));
}

double mean_of(double lambda) { return lambda / std::hypot(1, lambda) * std::sqrt(2 / std::numbers::pi); }

/// Negating z and λ swaps the tails.
double log_cdf_at(double lambda, double z) {
  return z <= mean_of(lambda) ? log_small_cdf(lambda, z) : std::log1p(-std::exp(log_small_cdf(-lambda, -z)));
}

/// F⁻¹(u) for u ≤ ½, by Newton's method on log F. That is concave, so it converges from any start.
double lower_quantile(double lambda, double u) {
  const double normal = -std::numbers::sqrt2 * boost::math::erfc_inv(2 * u, math::DoublePolicy());
  const double scale = lambda > 0 ? 1 / std::hypot(1, lambda) : 1;
  double z = normal * scale + (u > 0.1 ? mean_of(lambda) / 2 : 0);
  const double target = std::log(u);
  for (int i = 0; i < 100; ++i) {
    const double log_cdf = log_cdf_at(lambda, z);
    const double step = (target - log_cdf) * std::exp(log_cdf - log_density_at(lambda, z));
    z += step;
    if (std::abs(step) < 1e-9 * scale) break;
  }
  return z;
}

class SkewNormal final : public ErrorDistribution, public EmStep, public SmoothDensity {
 public:
  explicit SkewNormal(const Options& options) : lambda_(options.number("lambda")) {}

  void log_density(In z, Out result) const override { log_densities(lambda_, z, result); }
  void score(In z, Out psi, Out slope) const override { scores(lambda_, z, psi, slope); }

  void cdf(In z, Out result) const override {
    for (std::size_t i = 0; i < z.size(); ++i) result[i] = std::exp(log_cdf_at(lambda_, z[i]));
  }

  void log_cdf(In z, Out result) const override {
    for (std::size_t i = 0; i < z.size(); ++i) result[i] = log_cdf_at(lambda_, z[i]);
  }

  void log_survival(In z, Out result) const override {
    for (std::size_t i = 0; i < z.size(); ++i) result[i] = log_cdf_at(-lambda_, -z[i]);
  }

  void quantile(In u, Out result) const override {
    for (std::size_t i = 0; i < u.size(); ++i) {
      result[i] = u[i] <= 0.5 ? lower_quantile(lambda_, u[i]) : -lower_quantile(-lambda_, 1 - u[i]);
    }
  }

  Moments moments() const override { return {mean_of(lambda_), 1 - mean_of(lambda_) * mean_of(lambda_)}; }

  // z = δ|x| + √(1 − δ²)y for independent normal x and y.
  void sample(RandomStream& random, Out z) const override {
    const double spread = 1 / std::hypot(1, lambda_);
    std::array<double, 128> normal;
    for (std::size_t first = 0; first < z.size(); first += 64) {
      const std::size_t count = std::min<std::size_t>(64, z.size() - first);
      math::sample_normal(random, {normal.data(), 2 * count});
      for (std::size_t i = 0; i < count; ++i)
        z[first + i] = spread * (lambda_ * std::abs(normal[i]) + normal[count + i]);
    }
  }

  // Given the half-normal |x|, z is normal with precision 1 + λ².
  void em_weights(In /*z*/, Out weights) const override {
    std::fill(weights.begin(), weights.end(), 1 + lambda_ * lambda_);
  }

  const void* capability(Text id) const override { return offer<EmStep, SmoothDensity>(this, id); }

 private:
  double lambda_;
};

}  // namespace

LACUNA_PLUGIN(SkewNormal, "skew-normal", LACUNA_VERSION, "Skew-normal errors",
              OptionSpec{.name = "lambda",
                         .help = "Positive for a long right tail, negative for a long left one; 0 is the normal",
                         .minimum = -100,
                         .maximum = 100,
                         .search_minimum = -20,
                         .search_maximum = 20})
