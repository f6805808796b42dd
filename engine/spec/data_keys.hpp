#pragma once

#include "engine/spec/spec_node.hpp"
#include "engine/tables/data_spec.hpp"

namespace lacuna::engine {

/// Reads a spec's `data`. A relative path starts at `folder`.
DataSpec read_data(const SpecNode& node, const std::filesystem::path& folder);

}  // namespace lacuna::engine
