#pragma once

#include "engine/spec/spec_node.hpp"

namespace lacuna::engine {

struct CensoringSpec {
  /// Type II: each a count, or a map from level to count.
  std::optional<SpecNode> smallest, largest;
  std::optional<SpecNode> status_column;
  std::vector<std::string> left, right;

  bool is_type_two() const { return smallest || largest; }
};

/// Reads an analysis's `censoring`.
CensoringSpec read_censoring(const SpecNode& node);

}  // namespace lacuna::engine
