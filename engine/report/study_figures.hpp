// What a study's text report and its page share.
#pragma once

#include <lacuna/engine/study_result.hpp>

#include "engine/report/report_table.hpp"

namespace lacuna::engine {

/// What the study found, a paragraph for each question that it can answer.
std::vector<std::string> study_findings(const StudyResult& study);
/// Empty where the scenario does not vary that key.
std::string setting_text(const Setting& setting);
/// As in "errors.p = 2, missing = 1", less the setting at `left_out`.
std::string settings_text(const ScenarioResult& scenario, std::size_t left_out = SIZE_MAX);
/// As in "18 scenarios of 10000 replications, seed 1; 3 fits failed".
std::string study_summary(const StudyResult& study);
/// Those that have figures, each cut to `most` rows.
std::vector<ReportTable> study_tables(const StudyResult& study, std::size_t most);

}  // namespace lacuna::engine
