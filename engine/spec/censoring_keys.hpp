#pragma once

#include "engine/spec/spec_node.hpp"

namespace lacuna::engine {

/// Where one response's bounds come from, besides its own cells. Each is null if the spec does not give it.
struct ResponseBounds {
  const SpecNode* status_column;
  const SpecNode* limit_column;
  const SpecNode* below;
  const SpecNode* above;

  bool has_limits() const { return limit_column != nullptr || below != nullptr || above != nullptr; }
};

struct CensoringSpec {
  /// Type II: each a count, or a map from level to count.
  std::optional<SpecNode> smallest, largest;
  /// Each is one value for all responses, a list in their order, or a map by their names.
  std::optional<SpecNode> status_column, limit_column, below, above;
  std::vector<std::string> left, right;

  bool is_type_two() const { return smallest || largest; }
  /// Throws if a list or a map does not fit the responses.
  ResponseBounds of(const std::vector<SpecNode>& responses, std::size_t response) const;
};

/// Reads an analysis's `censoring`.
CensoringSpec read_censoring(const SpecNode& node);

}  // namespace lacuna::engine
