// Values that are constant, too small to square, or fitted without error.
#include "engine/checks/evidence.hpp"

namespace lacuna::engine {

void refuse_no_variation(const ValueEvidence& seen) {
  if (std::adjacent_find(seen.y.begin(), seen.y.end(), std::not_equal_to<>()) == seen.y.end()) {
    seen.refuse_values(fmt::format(
        "{} is constant, so there is no variation to analyse.\nCheck that it is the right column.", seen.data.name));
  }
  if (math::largest_magnitude(seen.y) < 1e-120)
    seen.refuse_values(fmt::format("the values of {} are too small to analyse.\nChange their units.", seen.data.name));
  if (math::largest_magnitude(seen.residuals) <= seen.rounding) {
    seen.refuse_values(
        fmt::format("the model is a perfect fit to {}: every residual is 0, so there is no error to test "
                    "against.\nCheck that the rows are real replicates, and not copies or computed values.",
                    seen.data.name));
  }
}

}  // namespace lacuna::engine
