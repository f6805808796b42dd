// Azzalini and Capitanio's skew-t law: f(z) = 2t_ν(z)·Tₙ(w), with n = ν + 1 and w = λz√(n/(ν + z²)).
#include <boost/math/tools/roots.hpp>
#include <lacuna/math/f_test.hpp>
#include <lacuna/math/normal.hpp>
#include <lacuna/plugin.hpp>
#include <numbers>

#include "student_tail.hpp"

namespace {

using namespace lacuna;

struct Shape {
  Shape(double skewness, double df)
      : lambda(skewness),
        nu(df),
        n(df + 1),
        log_constant(std::log(2 * skew_t::student_peak(nu))),
        peak(skew_t::student_peak(n)),
        scaled_tail(n) {}

  double lambda, nu, n, log_constant, peak;
  skew_t::ScaledStudentTail scaled_tail;
};

/// Keeps z² finite.
LACUNA_INLINE double bounded(double z) { return z > 1e150 ? 1e150 : z < -1e150 ? -1e150 : z; }

// Here and in the score, Tₙ(−|w|) = Q(|w|)·(1 + w²/n)^(−ν/2).
LACUNA_VECTORIZED void log_densities(const Shape& given, In z, Out result) {
  const Shape s = given;  // a copy cannot alias the result, so the loop vectorizes
  for (std::size_t i = 0; i < z.size(); ++i) {
    const double x = bounded(z[i]);
    const double w = s.lambda * x * std::sqrt(s.n / (s.nu + x * x));
    const double q = s.scaled_tail(std::abs(w));
    const double log_kernel = -s.nu / 2 * math::log1p(w * w / s.n);
    const double body = 1 - q * math::exp(log_kernel);
    const double log_skew = math::log(w < 0 ? q : body) + (w < 0 ? log_kernel : 0);
    result[i] = s.log_constant - s.n / 2 * math::log1p(x * x / s.nu) + log_skew;
  }
}

/// With m = tₙ(w)/Tₙ(w): ψ = nz/(ν + z²) − mw', and dm/dw = −m[m + (n + 1)w/(n + w²)].
LACUNA_VECTORIZED void scores(const Shape& given, In z, Out psi, Out slope) {
  const Shape s = given;
  for (std::size_t i = 0; i < z.size(); ++i) {
    const double x = bounded(z[i]);
    const double inverse = 1 / (s.nu + x * x);
    const double ratio = s.lambda * std::sqrt(s.n * inverse);
    const double w = ratio * x;
    const double w_slope = ratio * s.nu * inverse;
    const double q = s.scaled_tail(std::abs(w));
    const double kernel = math::exp(-s.nu / 2 * math::log1p(w * w / s.n));
    const double w_inverse = 1 / (s.n + w * w);
    const double m = s.peak * s.n * w_inverse * (w < 0 ? 1 : kernel) / (w < 0 ? q : 1 - q * kernel);
    psi[i] = s.n * x * inverse - m * w_slope;
    slope[i] = s.n * inverse * (2 * s.nu * inverse - 1) +
               m * w_slope * ((m + (s.n + 1) * w * w_inverse) * w_slope + 3 * x * inverse);
  }
}

/// The trapezoid rule for ∫₀^∞ in v, where x = exp(v − e^−v). It serves integrands that change on several scales.
struct HalfLineRule {
  static constexpr std::size_t kNodes = 288;
  std::array<double, kNodes> x{}, weight{};

  HalfLineRule() {
    constexpr double kStep = 0.15;
    for (std::size_t k = 0; k < kNodes; ++k) {
      const double v = kStep * static_cast<double>(k) - 3.5;
      x[k] = std::exp(v - std::exp(-v));
      weight[k] = kStep * x[k] * (1 + std::exp(-v));
    }
  }
};

/// ∫ [1 + b(x² − λ²)]^(−ν/2)/(1 + x²) dx from λ ≥ 0 upward.
LACUNA_VECTORIZED double tail_integral(const HalfLineRule& rule, double lambda, double nu, double b) {
  constexpr std::size_t kBatch = 32;
  const double scale = 1 / (1 / (1 + lambda) + lambda * nu * b + std::sqrt(nu * b / 2));
  std::array<double, kBatch> parts{};
  double total = 0;
  for (std::size_t first = 0; first < HalfLineRule::kNodes && parts.back() >= 1e-17 * total; first += kBatch) {
    for (std::size_t k = 0; k < kBatch; ++k) {
      const double beyond = scale * rule.x[first + k];
      const double kernel = math::exp(-nu / 2 * math::log1p(b * beyond * (2 * lambda + beyond)));
      parts[k] = rule.weight[first + k] * kernel / (1 + (lambda + beyond) * (lambda + beyond));
    }
    total += math::sum(parts);
  }
  return scale * total;
}

/// log F(−|z|) for λ ≥ 0. As Owen's T gives the skew-normal's, πF = ∫ [1 + z²(1 + x²)/ν]^(−ν/2)/(1 + x²) dx from λ
/// upward, where nothing cancels.
double log_thin_tail(double lambda, double nu, double z) {
  static const HalfLineRule kRule;
  const double spread = (1 + lambda * lambda) / nu;
  const double log_base =
      std::abs(z) < 1e100 ? std::log1p(z * z * spread) : 2 * std::log(std::abs(z)) + std::log(spread);
  const double b = z == 0 ? 0 : 1 / (nu / z / z + 1 + lambda * lambda);
  return -nu / 2 * log_base + std::log(tail_integral(kRule, lambda, nu, b) / std::numbers::pi);
}

/// Negating z and λ swaps the tails, and F(z; λ) + F(z; −λ) = 2F(z; 0).
double log_cdf_at(double lambda, double nu, double z) {
  if (std::isinf(z)) return z < 0 ? z : 0;
  const double side = z > 0 ? -lambda : lambda;
  double log_tail = log_thin_tail(std::abs(lambda), nu, z);
  if (side < 0) {
    const double log_student = log_thin_tail(0, nu, z);
    log_tail = log_student + std::log(2 - std::exp(log_tail - log_student));
  }
  return z > 0 ? std::log1p(-std::exp(log_tail)) : log_tail;
}

/// Bailey's polar method gives a pair (x, y) from the spherical t, and z = δ|x| + √(1 − δ²)y.
LACUNA_VECTORIZED void polar_transform(double lambda, double nu, const math::DiscPoints& points, Out z) {
  const double spread = nu / (1 + lambda * lambda);
  for (std::size_t i = 0; i < z.size(); ++i) {
    const double w = points.squared_radius[i];
    z[i] = (lambda * std::abs(points.x[i]) + points.y[i]) *
           std::sqrt(spread * (math::exp(-2 / nu * math::log(w)) - 1) / w);
  }
}

double checked_nu(const Options& options) {
  if (options.number("nu") <= 2) options.reject("nu", "nu must be above 2, or the errors have no variance.\nRaise it.");
  return options.number("nu");
}

class SkewT final : public ErrorDistribution, public SmoothDensity {
 public:
  explicit SkewT(const Options& options) : shape_(options.number("lambda"), checked_nu(options)) {}

  void log_density(In z, Out result) const override { log_densities(shape_, z, result); }
  void score(In z, Out psi, Out slope) const override { scores(shape_, z, psi, slope); }

  void cdf(In z, Out result) const override {
    log_cdf(z, result);
    for (double& value : result) value = std::exp(value);
  }

  void log_cdf(In z, Out result) const override {
    for (std::size_t i = 0; i < z.size(); ++i) result[i] = log_cdf_at(shape_.lambda, shape_.nu, z[i]);
  }

  void log_survival(In z, Out result) const override {
    for (std::size_t i = 0; i < z.size(); ++i) result[i] = log_cdf_at(-shape_.lambda, shape_.nu, -z[i]);
  }

  void quantile(In u, Out result) const override {
    for (std::size_t i = 0; i < u.size(); ++i) result[i] = u[i] <= 0.5 ? tail_point(1, u[i]) : tail_point(-1, 1 - u[i]);
  }

  // It lies within 0.55 of 0, on the side of λ.
  double mode() const override {
    const auto score_at = [this](double z) {
      std::pair<double, double> result;
      score({&z, 1}, {&result.first, 1}, {&result.second, 1});
      return result;
    };
    return shape_.lambda == 0 ? 0 : boost::math::tools::newton_raphson_iterate(score_at, 0.0, -0.6, 0.6, 40);
  }

  Moments moments() const override {
    const double nu = shape_.nu;
    const double mean = shape_.lambda / std::hypot(1, shape_.lambda) * std::exp(shape_.log_constant) * nu / (nu - 1);
    return {mean, nu / (nu - 2) - mean * mean};
  }

  void sample(RandomStream& random, Out z) const override {
    for (std::size_t done = 0; done < z.size();) {
      const math::DiscPoints points(random, z.size() - done);
      polar_transform(shape_.lambda, shape_.nu, points, z.slice(done, points.count));
      done += points.count;
    }
  }

  const void* capability(Text id) const override { return offer<SmoothDensity>(this, id); }

 private:
  /// The z with the probability `tail` below it, or above it if `side` is −1. Newton's method on the log tail in
  /// y = asinh z, where a power tail is a line; a step that leaves the bracket gives way to bisection.
  double tail_point(double side, double tail) const {
    const double target = std::log(tail);
    double low = -HUGE_VAL;
    double high = 1;  // the median is below sinh 1
    double y = 0;
    for (int i = 0; i < 200; ++i) {
      const double z = side * std::sinh(y);
      const double log_tail = log_cdf_at(side * shape_.lambda, shape_.nu, std::sinh(y));
      double at_z = 0;
      log_density({&z, 1}, {&at_z, 1});
      const double step = (target - log_tail) * std::exp(log_tail - at_z) / std::cosh(y);
      if (std::abs(step) < 1e-10) return side * std::sinh(y + step);
      (log_tail < target ? low : high) = y;
      y += std::max(step, -1 - std::abs(y) / 2);
      if (!(y > low && y < high)) y = (low + high) / 2;
    }
    return side * std::sinh(y);
  }

  Shape shape_;
};

}  // namespace

LACUNA_PLUGIN(SkewT, "skew-t", LACUNA_VERSION, "Skew-t errors: both skewed and long-tailed",
              OptionSpec{.name = "lambda",
                         .help = "Positive for a long right tail, negative for a long left one; 0 is Student's t",
                         .minimum = -100,
                         .maximum = 100,
                         .search_minimum = -20,
                         .search_maximum = 20},
              OptionSpec{.name = "nu",
                         .help = "Above 2. The smaller, the longer the tails; large values approach the skew-normal",
                         .minimum = 2,
                         .maximum = 1e6,
                         .search_minimum = 2.1,
                         .search_maximum = 100})
