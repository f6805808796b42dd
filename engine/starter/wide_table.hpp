#pragma once

#include "engine/starter/column_survey.hpp"

namespace lacuna::engine {

struct Stacking {
  std::vector<std::string> columns;  ///< empty if the table is not wide
  std::string as, response;
  std::string doubt;
};

/// If the table has a column for each treatment, replicate or time, gives the survey a row for each of their cells.
Stacking stack_if_wide(Survey& survey);

}  // namespace lacuna::engine
