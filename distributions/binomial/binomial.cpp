// v(m) = m(1 − m/n), for successes out of n.
#include <boost/random/beta_distribution.hpp>
#include <boost/random/binomial_distribution.hpp>
#include <lacuna/plugin.hpp>

namespace {

using namespace lacuna;

class Binomial final : public ResponseFamily {
 public:
  explicit Binomial(const Options& options) : dispersion_(positive_or_auto(options, "dispersion")) {}

  Link link() const override { return Link::logit; }
  double variance(const Expectation& e) const override { return e.mean * (e.total - e.mean) / e.total; }
  double deviance(double y, const Expectation& e) const override {
    return 2 * (y_log_ratio(y, e.mean) + y_log_ratio(e.total - y, e.total - e.mean));
  }

  // The beta-binomial, whose trials have the correlation ρ, so that φ = 1 + (n − 1)ρ.
  double draw(RandomBits& random, const Expectation& e, double dispersion) const override {
    constexpr double kMostCorrelation = 0.9;
    double chance = e.mean / e.total;
    if (dispersion > 1 + 1e-9 && e.total > 1) {
      const double size = 1 / std::fmin((dispersion - 1) / (e.total - 1), kMostCorrelation) - 1;
      const double drawn = boost::random::beta_distribution<>(chance * size, (1 - chance) * size)(random);
      if (!std::isnan(drawn)) chance = drawn;  // both of its gamma variables can underflow
    }
    return static_cast<double>(
        boost::random::binomial_distribution<std::int64_t>(std::llround(e.total), chance)(random));
  }
  double dispersion() const override { return dispersion_; }

 private:
  double dispersion_;
};

}  // namespace

LACUNA_PLUGIN(Binomial, "binomial", LACUNA_VERSION, "Binomial counts: successes out of a total", kDispersionOption)
