// v(m) = m.
#include <lacuna/plugin.hpp>

#include "../gamma_poisson.hpp"

namespace {

using namespace lacuna;

class Poisson final : public ResponseFamily {
 public:
  explicit Poisson(const Options& options) : dispersion_(positive_or_auto(options, "dispersion")) {}

  Link link() const override { return Link::log; }
  double variance(const Expectation& e) const override { return e.mean; }
  double deviance(double y, const Expectation& e) const override { return 2 * (y_log_ratio(y, e.mean) - (y - e.mean)); }
  double draw(RandomBits& random, const Expectation& e, double dispersion) const override {
    return draw_gamma_poisson(random, e.mean, dispersion * e.mean);
  }
  double dispersion() const override { return dispersion_; }

 private:
  double dispersion_;
};

}  // namespace

LACUNA_PLUGIN(Poisson, "poisson", LACUNA_VERSION, "Poisson counts: the variance is proportional to the mean",
              kDispersionOption)
