// K(a, b) = ρ to the power of the distance between the positions' numbers: an autoregression in continuous time.
#include <algorithm>
#include <cmath>
#include <lacuna/plugin.hpp>

namespace {

using namespace lacuna;

struct Exponential final : CovarianceStructure, ExactDerivatives, SparseInverse {
  // The bounds and the start are correlations at the distances that occur, whatever the numbers' units.
  void parameters(const Positions& positions, ParameterList& list) const override {
    const In x = positions.numbers;
    const double mean_step = x.size() > 1 ? (x[x.size() - 1] - x[0]) / static_cast<double>(x.size() - 1) : 1;
    double least_step = mean_step;
    for (std::size_t a = 1; a < x.size(); ++a) least_step = std::min(least_step, x[a] - x[a - 1]);
    const auto per_unit = [](double correlation, double step) {
      return std::max(std::pow(correlation, 1 / step), 1e-140);
    };
    list.add("rho", per_unit(0.5, mean_step), per_unit(1e-6, least_step), per_unit(kMostCorrelation, least_step));
  }
  void fill(const Positions& positions, In theta, Out matrix) const override {
    fill_symmetric(positions, matrix,
                   [&](auto a, auto b) { return std::pow(theta[0], positions.numbers[b] - positions.numbers[a]); });
  }
  void derivative(const Positions& positions, In theta, std::size_t /*i*/, Out matrix) const override {
    fill_symmetric(positions, matrix, [&](auto a, auto b) {
      const double distance = positions.numbers[b] - positions.numbers[a];
      return distance * std::pow(theta[0], distance) / theta[0];
    });
  }
  std::size_t bandwidth() const override { return 1; }
  std::uint64_t traits() const override { return kUsesNumbers; }
  const void* capability(Text id) const override { return offer<ExactDerivatives, SparseInverse>(this, id); }
};

}  // namespace

LACUNA_PLUGIN(Exponential, "exponential", LACUNA_VERSION,
              "exponential: the correlation falls by a factor with each unit of time")
