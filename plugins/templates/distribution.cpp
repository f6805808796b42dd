// An error distribution for Lacuna. It starts as the hyperbolic secant law, f(z) = 1/(2·cosh(πz/2)):
// replace the three formulas with your own. Lacuna works out the score, tails, moments and sampler from them.
#include <cmath>
#include <lacuna/plugin.hpp>
#include <numbers>

namespace {

using lacuna::In;
using lacuna::Out;
constexpr double kHalfPi = std::numbers::pi / 2;

// Many threads call one object at once, so it must not change after construction.
class Law final : public lacuna::ErrorDistribution {
 public:
  // log f(z). Keep it finite far into the tails: here cosh would overflow, so it is taken apart.
  void log_density(In z, Out result) const override {
    for (std::size_t i = 0; i < z.size(); ++i) {
      const double x = kHalfPi * std::abs(z[i]);
      result[i] = -x - std::log1p(std::exp(-2 * x));
    }
  }

  // F(z).
  void cdf(In z, Out result) const override {
    for (std::size_t i = 0; i < z.size(); ++i) result[i] = std::atan(std::exp(kHalfPi * z[i])) / kHalfPi;
  }

  // The z at which F(z) = u.
  void quantile(In u, Out result) const override {
    for (std::size_t i = 0; i < u.size(); ++i) result[i] = std::log(std::tan(kHalfPi * u[i])) / kHalfPi;
  }
};

}  // namespace

// For a shape, add lacuna::OptionSpec{.name = "nu", .help = "...", .minimum = 1} after the summary, and read it
// with options.number("nu") in a constructor that takes `const lacuna::Options& options`.
LACUNA_PLUGIN(Law, "new-plugin", "0.1", "Hyperbolic secant errors")
