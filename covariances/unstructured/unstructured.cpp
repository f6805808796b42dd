// Each variance and each covariance is a parameter, so K is linear in θ. They follow K's lower triangle, row by row.
#include <cmath>
#include <lacuna/plugin.hpp>

namespace {

using namespace lacuna;

std::size_t parameter_of(std::size_t a, std::size_t b) { return b * (b + 1) / 2 + a; }

class Unstructured final : public CovarianceStructure, public ExactDerivatives {
 public:
  void parameters(const Positions& positions, ParameterList& list) const override {
    for (std::size_t b = 0; b < positions.size(); ++b) {
      const std::string label = positions.labels[b].str();
      for (std::size_t a = 0; a < b; ++a)
        list.add("covariance " + positions.labels[a].str() + ", " + label, 0, -HUGE_VAL, HUGE_VAL);
      list.add("variance " + label, 1, -HUGE_VAL, HUGE_VAL);
    }
  }

  void fill(const Positions& positions, In theta, Out matrix) const override {
    fill_symmetric(positions, matrix, [&](auto a, auto b) { return theta[parameter_of(a, b)]; });
  }

  void derivative(const Positions& positions, In /*theta*/, std::size_t i, Out matrix) const override {
    std::size_t b = 0;
    while (parameter_of(b, b) < i) ++b;
    const std::size_t a = i - parameter_of(0, b);
    matrix[a * positions.size() + b] = matrix[b * positions.size() + a] = 1;
  }

  // A little inside the residuals' own covariances, which may be singular.
  void start(const Positions& positions, const ResidualMoments& seen, Out theta) const override {
    for (std::size_t b = 0; b < positions.size(); ++b) {
      for (std::size_t a = 0; a < b; ++a) theta[parameter_of(a, b)] = 0.98 * seen.products[a * positions.size() + b];
      theta[parameter_of(b, b)] = seen.products[b * positions.size() + b] + 1e-3;
    }
  }

  std::uint64_t traits() const override { return kHasVariances | kIgnoresOrder | kIncludesUnitEffect; }
  const void* capability(Text id) const override { return offer<ExactDerivatives>(this, id); }
};

}  // namespace

LACUNA_PLUGIN(Unstructured, "unstructured", LACUNA_VERSION,
              "unstructured: a variance for each time, and a covariance for each pair")
