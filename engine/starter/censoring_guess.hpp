#pragma once

#include "engine/starter/terms.hpp"

namespace lacuna::engine {

struct CensoringGuess {
  Column column = nullptr;  ///< that holds the response's status
  Column limit = nullptr;   ///< that holds the bounds of rows with no value
  std::vector<std::string> left, right;
  std::string doubt;

  bool has_markers() const { return !left.empty() || !right.empty(); }
};

/// Finds the column, if any, that says which values of the response are only bounds. It is then no factor.
CensoringGuess guess_censoring(Survey& survey, const SurveyedColumn& response);

}  // namespace lacuna::engine
