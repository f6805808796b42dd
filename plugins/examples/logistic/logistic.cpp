// The logistic law, F(z) = 1/(1 + e^−z), so σ is the scale that R's survreg reports.
#include <cmath>
#include <lacuna/plugin.hpp>

namespace {

using lacuna::In;
using lacuna::Out;

class Logistic final : public lacuna::ErrorDistribution {
 public:
  void log_density(In z, Out result) const override {
    for (std::size_t i = 0; i < z.size(); ++i) result[i] = -std::abs(z[i]) - 2 * std::log1p(std::exp(-std::abs(z[i])));
  }

  void cdf(In z, Out result) const override {
    for (std::size_t i = 0; i < z.size(); ++i) result[i] = 1 / (1 + std::exp(-z[i]));
  }

  void quantile(In u, Out result) const override {
    for (std::size_t i = 0; i < u.size(); ++i) result[i] = std::log(u[i] / (1 - u[i]));
  }

  // Optional. The default differentiates the log density, at five times the cost.
  void score(In z, Out psi, Out slope) const override {
    for (std::size_t i = 0; i < z.size(); ++i) {
      psi[i] = std::tanh(z[i] / 2);
      slope[i] = (1 - psi[i] * psi[i]) / 2;
    }
  }
};

}  // namespace

LACUNA_PLUGIN(Logistic, "logistic", "1.0", "Logistic errors")
