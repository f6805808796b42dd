// Gabriel's (1962) antedependence of the first order: each step has its own ρ, and K(a, b) is their product from a to
// b.
#include <lacuna/plugin.hpp>

namespace {

using namespace lacuna;

struct Antedependence final : CovarianceStructure, SparseInverse {
  void parameters(const Positions& positions, ParameterList& list) const override {
    for (std::size_t a = 1; a < positions.size(); ++a)
      list.add_correlation("rho " + positions.labels[a - 1].str() + ", " + positions.labels[a].str(), 0.5);
  }
  void fill(const Positions& positions, In theta, Out matrix) const override {
    double product = 1;
    fill_symmetric(positions, matrix, [&](auto a, auto b) { return product = a == b ? 1 : product * theta[b - 1]; });
  }
  std::size_t bandwidth() const override { return 1; }
  const void* capability(Text id) const override { return offer<SparseInverse>(this, id); }
};

}  // namespace

LACUNA_PLUGIN(Antedependence, "antedependence", LACUNA_VERSION,
              "first-order antedependence: a correlation for each step in time")
