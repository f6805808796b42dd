#pragma once

#include <array>

#include "engine/spec/spec_node.hpp"
#include "engine/support/transform.hpp"

namespace lacuna::engine {

struct ContrastSpec {
  std::string label;
  SpecNode weights;  ///< a map from level to number; fractions have been worked out
  std::optional<SpecNode> term;
};

struct ComparisonSpec {
  bool asked = false;
  std::string adjust = "tukey";
  std::optional<SpecNode> control, within, trend;
  std::vector<ContrastSpec> contrasts;
  std::optional<std::array<double, 2>> equivalence;  ///< as typed: ratios under `log`, and otherwise differences
  std::string place;

  std::string to_json() const;
};

/// Reads a spec's `comparisons`.
ComparisonSpec read_comparisons(const SpecNode& node, const Transform& transform);

}  // namespace lacuna::engine
