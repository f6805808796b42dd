// K(a, b) = ρ to the power of the lag between a and b.
#include <algorithm>
#include <cmath>
#include <lacuna/plugin.hpp>
#include <vector>

namespace {

using namespace lacuna;

/// ρ to each lag that the positions have.
std::vector<double> powers_of(double rho, const Positions& positions) {
  std::vector<double> powers(positions.lag(0, positions.size() - 1) + 1);
  for (std::size_t lag = 0; lag < powers.size(); ++lag) powers[lag] = std::pow(rho, lag);
  return powers;
}

class Ar1 final : public CovarianceStructure, public ExactDerivatives, public SparseInverse {
 public:
  void parameters(const Positions& /*positions*/, ParameterList& list) const override {
    list.add_correlation("rho", 0.5);
  }

  void fill(const Positions& positions, In theta, Out matrix) const override {
    const std::vector<double> powers = powers_of(theta[0], positions);
    fill_symmetric(positions, matrix, [&](auto a, auto b) { return powers[positions.lag(a, b)]; });
  }

  void derivative(const Positions& positions, In theta, std::size_t /*i*/, Out matrix) const override {
    const std::vector<double> powers = powers_of(theta[0], positions);
    fill_symmetric(positions, matrix,
                   [&](auto a, auto b) { return a == b ? 0 : positions.lag(a, b) * powers[positions.lag(a, b) - 1]; });
  }

  void start(const Positions& positions, const ResidualMoments& seen, Out theta) const override {
    double total = 0;
    double pairs = 0;
    for (std::size_t next = 1; next < seen.counts.size(); next += positions.size() + 1) {
      total += seen.counts[next] * seen.products[next];
      pairs += seen.counts[next];
    }
    if (pairs > 0) theta[0] = std::clamp(total / pairs, -0.9, 0.9);
  }

  std::size_t bandwidth() const override { return 1; }
  const void* capability(Text id) const override { return offer<ExactDerivatives, SparseInverse>(this, id); }
};

}  // namespace

LACUNA_PLUGIN(Ar1, "ar1", LACUNA_VERSION, "first-order autoregressive: the correlation falls by a factor with each lag")
