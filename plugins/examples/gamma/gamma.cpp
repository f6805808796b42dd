// The gamma family, v(m) = m², for positive amounts whose standard deviation is proportional to their mean.
#include <cmath>
#include <lacuna/plugin.hpp>
#include <random>

namespace {

using lacuna::Expectation;

class Gamma final : public lacuna::ResponseFamily {
 public:
  lacuna::Link link() const override { return lacuna::Link::log; }
  bool is_discrete() const override { return false; }
  double variance(const Expectation& e) const override { return e.mean * e.mean; }
  double deviance(double y, const Expectation& e) const override { return 2 * (y / e.mean - 1 - std::log(y / e.mean)); }

  double draw(lacuna::RandomBits& random, const Expectation& e, double dispersion) const override {
    return std::gamma_distribution<>(1 / dispersion, dispersion * e.mean)(random);
  }
};

}  // namespace

LACUNA_PLUGIN(Gamma, "gamma", "1.0", "Gamma amounts: the standard deviation is proportional to the mean")
