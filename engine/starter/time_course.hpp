// Whether the same subjects or plots were measured at several times.
#pragma once

#include "engine/starter/roles.hpp"

namespace lacuna::engine {

struct TimeCourse {
  Column time = nullptr;  ///< null if there is none
  Columns subject;
  bool is_crossover = false;  ///< a subject's treatment changes with time
  /// No column names the subjects: they are the plots of each treatment in each block, if those stayed the same.
  bool is_presumed = false;
};

TimeCourse find_time_course(const Roles& roles, const Crossings& crossings);

}  // namespace lacuna::engine
