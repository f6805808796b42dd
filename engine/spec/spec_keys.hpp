#pragma once

#include "engine/spec/spec_node.hpp"

namespace lacuna::engine {

/// `spec` with the keys of `RunOptions::keys` in place of its own.
SpecNode with_keys(SpecNode spec, const std::string& keys);

}  // namespace lacuna::engine
