// v(m) = m + m²/k.
#include <lacuna/plugin.hpp>

#include "../gamma_poisson.hpp"

namespace {

using namespace lacuna;

class NegativeBinomial final : public ResponseFamily {
 public:
  explicit NegativeBinomial(const Options& options)
      : k_(positive_or_auto(options, "k")), dispersion_(positive_or_auto(options, "dispersion")) {}

  Link link() const override { return Link::log; }
  double variance(const Expectation& e) const override { return e.mean * (1 + e.inverse_shape * e.mean); }

  // 2[y log(y/m) − (y + k) log((y + k)/(m + k))], written so that it tends to the Poisson's as k grows.
  double deviance(double y, const Expectation& e) const override {
    const double a = e.inverse_shape;
    const double rest = a == 0 ? y - e.mean : (y + 1 / a) * std::log1p(a * (y - e.mean) / (1 + a * e.mean));
    return 2 * (y_log_ratio(y, e.mean) - rest);
  }

  double draw(RandomBits& random, const Expectation& e, double dispersion) const override {
    return draw_gamma_poisson(random, e.mean, dispersion * variance(e));
  }
  double dispersion() const override { return dispersion_; }
  double inverse_shape() const override { return 1 / k_; }

 private:
  double k_, dispersion_;
};

}  // namespace

LACUNA_PLUGIN(NegativeBinomial, "negative-binomial", LACUNA_VERSION,
              "Negative binomial counts: the variance is the mean plus its square over k",
              OptionSpec{.name = "k",
                         .type = OptionType::tree,
                         .help = "The smaller, the more the counts cluster: a number, or auto to estimate it",
                         .fallback = "auto"},
              kDispersionOption)
