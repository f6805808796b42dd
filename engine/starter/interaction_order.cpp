#include "engine/starter/interaction_order.hpp"

#include <algorithm>

#include "engine/support/limits.hpp"

namespace lacuna::engine {

std::size_t highest_order(const ModelGuess& model, const Crossings& crossings, std::size_t values) {
  if (!model.is_factorial()) return 0;
  const std::size_t factors = model.treatments.size();
  // The df and the number of the terms of each order are the coefficients of ∏(1 + (levels − 1)x) and (1 + x)ᵏ.
  std::vector<double> df(factors + 1);
  std::vector<double> terms(factors + 1);
  df[0] = terms[0] = 1;
  double possible_cells = 1;
  for (const Column factor : model.treatments) {
    possible_cells *= static_cast<double>(factor->levels);
    for (std::size_t order = factors; order > 0; --order) {
      df[order] += df[order - 1] * static_cast<double>(factor->levels - 1);
      terms[order] += terms[order - 1];
    }
  }
  const auto cells = static_cast<double>(crossings.count(model.treatments));
  // A few empty cells cost an interaction some df. In a fraction, whole terms would be aliases of others.
  const bool is_fraction = factors > 2 && cells <= possible_cells / 2;
  auto room = static_cast<double>(values);
  for (const Columns& block : model.blocks) room -= static_cast<double>(crossings.count(block) - 1);

  double parameters = 1 + df[1];
  double term_count = terms[1] + static_cast<double>(model.blocks.size());
  for (std::size_t order = 2; order <= factors; ++order) {
    parameters += df[order];
    term_count += terms[order];
    if ((is_fraction && parameters > cells) || std::min(parameters, cells) >= room || term_count > limits::kTerms)
      return order - 1;
  }
  return 0;
}

}  // namespace lacuna::engine
