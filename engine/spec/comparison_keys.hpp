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
  /// Whether one limit of `equivalence` is open: infinite, or a ratio of 0.
  bool is_non_inferiority = false;
  std::string place;
  std::optional<SpecNode> at;  ///< a map from numbers to the values at which means hold them
  std::string weights = "equal";

  std::string to_json() const;
};

/// Reads a spec's `comparisons`.
ComparisonSpec read_comparisons(const SpecNode& node, const Transform& transform);

}  // namespace lacuna::engine
