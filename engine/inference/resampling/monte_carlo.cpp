#include "engine/inference/resampling/monte_carlo.hpp"

#include <algorithm>
#include <cmath>

namespace lacuna::engine {

double simulated_bound(std::vector<double>& magnitudes, double confidence) {
  std::erase_if(magnitudes, [](double value) { return std::isnan(value); });
  const auto rank = static_cast<std::size_t>(std::ceil(confidence * static_cast<double>(magnitudes.size() + 1) - 1e-9));
  if (rank > magnitudes.size()) return kNull;
  const auto chosen = magnitudes.begin() + static_cast<std::ptrdiff_t>(rank - 1);
  std::nth_element(magnitudes.begin(), chosen, magnitudes.end());
  return *chosen;
}

}  // namespace lacuna::engine
