// K(a, b) = ρₖ, with a correlation of its own for each lag k.
#include <cmath>
#include <lacuna/plugin.hpp>

namespace {

using namespace lacuna;

struct Toeplitz final : CovarianceStructure {
  void parameters(const Positions& positions, ParameterList& list) const override {
    for (int lag = 1; lag <= positions.lag(0, positions.size() - 1); ++lag)
      list.add_correlation("rho " + std::to_string(lag), std::pow(0.5, lag));
  }
  void fill(const Positions& positions, In theta, Out matrix) const override {
    fill_symmetric(positions, matrix, [&](auto a, auto b) { return a == b ? 1 : theta[positions.lag(a, b) - 1]; });
  }
  std::uint64_t traits() const override { return kIncludesUnitEffect; }
};

}  // namespace

LACUNA_PLUGIN(Toeplitz, "toeplitz", LACUNA_VERSION, "Toeplitz: a correlation for each lag")
