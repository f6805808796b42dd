#pragma once

#include "engine/starter/terms.hpp"

namespace lacuna::engine {

struct FamilyGuess {
  std::string name;  ///< empty for a measurement
  Column total = nullptr;
  bool is_likely = false;  ///< otherwise the values are merely whole numbers
};

/// Whether the response counts something. If it is itself named like a total, the successes take its place. A total is
/// then no factor, and no measurement.
FamilyGuess guess_family(Survey& survey, Column& response);

}  // namespace lacuna::engine
