#pragma once

#include <lacuna/engine/study_result.hpp>

namespace lacuna::engine {

/// Warns of what a finished study's figures leave out, once for all the scenarios that share a gap.
void warn_of_gaps(StudyResult& study);

}  // namespace lacuna::engine
