// The long-tailed symmetric law: f(z) ∝ (1 + z²/q)^−p with q = 2p − 3.
// It is Student's t on ν = 2p − 1 degrees of freedom, scaled to variance 1.
#include <boost/math/distributions/students_t.hpp>
#include <lacuna/math/f_test.hpp>
#include <lacuna/math/normal.hpp>
#include <lacuna/plugin.hpp>
#include <numbers>

namespace {

using namespace lacuna;

LACUNA_VECTORIZED void log_densities(double p, double q, double constant, In z, Out result) {
  const double inverse_q = 1 / q;
  for (std::size_t i = 0; i < z.size(); ++i) {
    result[i] = constant - p * math::log1p(std::min(z[i] * z[i] * inverse_q, 1e308));
  }
}

LACUNA_VECTORIZED void scores(double p, double q, In z, Out psi, Out slope) {
  for (std::size_t i = 0; i < z.size(); ++i) {
    const double inverse = 1 / (q + z[i] * z[i]);
    psi[i] = 2 * p * inverse * z[i];
    slope[i] = 2 * p * inverse * (2 * q * inverse - 1);
  }
}

LACUNA_VECTORIZED void precisions(double p, double q, In z, Out weights) {
  for (std::size_t i = 0; i < z.size(); ++i) weights[i] = 2 * p / (q + z[i] * z[i]);
}

/// Bailey's polar method: x·√(q(w^(−2/ν) − 1)/w) for a point (x, y) of the disc with w = x² + y².
LACUNA_VECTORIZED void polar_transform(double nu, double q, const math::DiscPoints& points, Out z) {
  for (std::size_t i = 0; i < z.size(); ++i) {
    const double w = points.squared_radius[i];
    z[i] = points.x[i] * std::sqrt(q * (math::exp(-2 / nu * math::log(w)) - 1) / w);
  }
}

class Lts final : public ErrorDistribution, public EmStep, public SmoothDensity {
 public:
  explicit Lts(const Options& options)
      : p_(options.number("p")),
        q_(2 * p_ - 3),
        nu_(2 * p_ - 1),
        to_t_(std::sqrt(nu_ / q_)),
        log_constant_(-std::log(boost::math::tgamma_delta_ratio(p_ - 0.5, 0.5) * std::sqrt(std::numbers::pi * q_))),
        student_(nu_) {}

  void log_density(In z, Out result) const override { log_densities(p_, q_, log_constant_, z, result); }

  void cdf(In z, Out result) const override {
    for (std::size_t i = 0; i < z.size(); ++i) result[i] = boost::math::cdf(student_, z[i] * to_t_);
  }

  void quantile(In u, Out result) const override {
    for (std::size_t i = 0; i < u.size(); ++i) result[i] = boost::math::quantile(student_, u[i]) / to_t_;
  }

  void log_cdf(In z, Out result) const override {
    for (std::size_t i = 0; i < z.size(); ++i) result[i] = log_upper_tail(-z[i]);
  }

  void log_survival(In z, Out result) const override {
    for (std::size_t i = 0; i < z.size(); ++i) result[i] = log_upper_tail(z[i]);
  }

  void score(In z, Out psi, Out slope) const override { scores(p_, q_, z, psi, slope); }
  double mode() const override { return 0; }
  Moments moments() const override { return {0, 1}; }
  double fisher_information() const override { return (nu_ + 1) / (nu_ + 3) * nu_ / q_; }

  void sample(RandomStream& random, Out z) const override {
    for (std::size_t done = 0; done < z.size();) {
      const math::DiscPoints points(random, z.size() - done);
      polar_transform(nu_, q_, points, z.slice(done, points.count));
      done += points.count;
    }
  }

  void em_weights(In z, Out weights) const override { precisions(p_, q_, z, weights); }
  const void* capability(Text id) const override { return offer<EmStep, SmoothDensity>(this, id); }

 private:
  double log_upper_tail(double z) const {
    const double tail = boost::math::cdf(student_, -std::abs(z) * to_t_);
    if (z < 0) return std::log1p(-tail);
    if (tail > 1e-280) return std::log(tail);
    // Where that underflows, z > 35 and 1 − F = f(z)(q + z²)/(νz) · ₂F₁(1, ½; ν/2 + 1; −q/z²) needs few terms.
    double series = 0;
    double term = 1;
    for (int k = 0; k < 12; ++k) {
      series += term;
      term *= -(k + 0.5) / (nu_ / 2 + 1 + k) * (q_ / z / z);
    }
    const double log_kernel = z < 1e100 ? std::log1p(z * z / q_) : 2 * std::log(z) - std::log(q_);
    return log_constant_ - p_ * log_kernel + std::log((q_ / z + z) / nu_ * series);
  }

  double p_, q_, nu_, to_t_, log_constant_;
  boost::math::students_t_distribution<double, math::DoublePolicy> student_;
};

}  // namespace

LACUNA_PLUGIN(Lts, "lts", LACUNA_VERSION, "Long-tailed symmetric errors: Student's t on 2p - 1 df, with variance 1",
              OptionSpec{.name = "p",
                         .help = "The smaller, the longer the tails; large values approach the normal",
                         .minimum = 2,
                         .maximum = 1e9,
                         .search_minimum = 2,
                         .search_maximum = 100})
