// A family for Lacuna. It starts as the inverse Gaussian, v(m) = m³, for positive amounts with a long right tail:
// replace the formulas with your own. <lacuna/family.hpp> states what each must be.
#include <cmath>
#include <lacuna/plugin.hpp>
#include <random>

namespace {

using lacuna::Expectation;

// Many threads call one object at once, so it must not change after construction.
class Family final : public lacuna::ResponseFamily {
 public:
  // The log link gives ratios of means. The logit link is for values that are out of a total.
  lacuna::Link link() const override { return lacuna::Link::log; }
  // Remove this line if the values are whole numbers.
  bool is_discrete() const override { return false; }

  double variance(const Expectation& e) const override { return std::pow(e.mean, 3); }
  double deviance(double y, const Expectation& e) const override {
    return y > 0 ? std::pow((y - e.mean) / e.mean, 2) / y : HUGE_VAL;
  }

  // A value whose variance is `dispersion` times v(m). This is the method of Michael, Schucany and Haas (1976).
  double draw(lacuna::RandomBits& random, const Expectation& e, double dispersion) const override {
    const double w = dispersion * e.mean * std::pow(std::normal_distribution<>()(random), 2) / 2;
    const double ratio = 1 + w + std::sqrt(w * (2 + w));
    return std::bernoulli_distribution(ratio / (1 + ratio))(random) ? e.mean / ratio : e.mean * ratio;
  }
};

}  // namespace

LACUNA_PLUGIN(Family, "new-plugin", "0.1", "Inverse Gaussian amounts")
