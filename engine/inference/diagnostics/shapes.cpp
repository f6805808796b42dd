#include "engine/inference/diagnostics/shapes.hpp"

#include <cmath>
#include <lacuna/math/f_test.hpp>

namespace lacuna::engine {

std::vector<ShapeEstimate> describe_shapes(const AssumedLaw& law, ShapeSearch& search, double confidence, bool curves) {
  const double cutoff =
      std::pow(boost::math::erf_inv(confidence, math::DoublePolicy()), 2);  // half the χ² quantile on 1 df
  std::vector<ShapeEstimate> shapes;
  for (std::size_t k = 0; k < law.shapes().size(); ++k) {
    const ShapeSearch::Profile profile = search.profile(k, cutoff, curves);
    shapes.push_back({law.shapes()[k].name,
                      search.estimate(k),
                      profile.lower,
                      profile.upper,
                      search.is_on_bound(k),
                      profile.lower_on_bound,
                      profile.upper_on_bound,
                      {},
                      cutoff});
    for (const auto& [shape, drop] : profile.drops) shapes.back().profile.push_back({shape, drop});
  }
  return shapes;
}

}  // namespace lacuna::engine
