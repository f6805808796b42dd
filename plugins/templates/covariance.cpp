// A covariance structure for Lacuna. It starts as a moving average of order one: neighbouring times have the
// correlation ρ, and the others have none. Replace the parameters and the formula with your own. Lacuna supplies the
// variances and the derivatives.
#include <lacuna/plugin.hpp>

namespace {

using lacuna::In;
using lacuna::Out;
using lacuna::Positions;

// Many threads call one object at once, so it must not change after construction.
class Structure final : public lacuna::CovarianceStructure {
 public:
  // Each parameter's label, start and bounds. Their number may depend on the positions.
  void parameters(const Positions& /*positions*/, lacuna::ParameterList& list) const override {
    list.add("rho", 0.2, -0.5, 0.5);
  }

  // The correlation of positions a and b. For the times' own numbers, read positions.numbers and see kUsesNumbers.
  void fill(const Positions& positions, In theta, Out matrix) const override {
    lacuna::fill_symmetric(positions, matrix, [&](std::size_t a, std::size_t b) {
      return a == b ? 1 : positions.lag(a, b) == 1 ? theta[0] : 0;
    });
  }
};

}  // namespace

// The words before the summary's colon name the structure in reports, as in "a moving-average covariance".
LACUNA_PLUGIN(Structure, "new-plugin", "0.1", "moving-average: only neighbouring times are correlated")
