// How the file must be read to give a row for each value of one response.
#pragma once

#include "engine/starter/terms.hpp"
#include "engine/starter/wide_table.hpp"

namespace lacuna::engine {

struct ReadingGuess {
  Column response = nullptr;  ///< null if the table has no measurement
  std::vector<std::string> fill_down, missing;
  std::string trait_column, trait;
  Stacking stacking;
  /// The columns that are empty in some row with a value.
  std::vector<std::string> unlabelled;
  std::vector<std::string> doubts;
};

/// Leaves the survey as the spec's `data` would leave the table.
ReadingGuess guess_reading(Survey& survey);

}  // namespace lacuna::engine
