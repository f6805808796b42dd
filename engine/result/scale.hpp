#pragma once

#include <lacuna/engine/result.hpp>

#include "engine/support/transform.hpp"

namespace lacuna::engine {

/// The scale of a result's estimates.
inline Transform transform_of(const Result& result) {
  return result.link.empty() ? Transform(result.transform, result.percent) : Transform::link(result.link);
}

}  // namespace lacuna::engine
