#pragma once

#include <lacuna/engine/result.hpp>

#include "engine/support/text.hpp"

namespace lacuna::engine {

/// What a check says to do, with its lines for the spec.
inline std::string advice_of(const AssumptionCheck& check) {
  return check.advice.empty() ? check.remedy
                              : check.remedy + (check.advice.size() > 1 ? "\n" : " ") + join(check.advice, "\n");
}

}  // namespace lacuna::engine
