// K(a, b) = ρ for any two positions. Unlike the variance of a random subject, ρ may be negative.
#include <algorithm>
#include <lacuna/plugin.hpp>

namespace {

using namespace lacuna;

struct CompoundSymmetry final : CovarianceStructure {
  void parameters(const Positions& positions, ParameterList& list) const override {
    list.add("rho", 0.5, -kMostCorrelation / std::max(1.0, static_cast<double>(positions.size()) - 1),
             kMostCorrelation);
  }
  void fill(const Positions& positions, In theta, Out matrix) const override {
    fill_symmetric(positions, matrix, [&](auto a, auto b) { return a == b ? 1 : theta[0]; });
  }
  std::uint64_t traits() const override { return kIgnoresOrder | kIncludesUnitEffect; }
};

}  // namespace

LACUNA_PLUGIN(CompoundSymmetry, "compound-symmetry", LACUNA_VERSION,
              "compound-symmetry: one correlation for any two times")
