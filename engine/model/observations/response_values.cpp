#include "engine/model/observations/response_values.hpp"

#include <cmath>

#include "engine/model/observations/bounds.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// A bound can be rounded to nothing. It is quoted as typed, since "0" would not be found in the file.
void check_zero_limit(const NumberColumn& column, const ResponseRows& plots) {
  if (!column.zero_limit || plots.response.transform.inverse(-HUGE_VAL) != 0) return;
  const auto is_there = [&](std::uint32_t row) { return plots.table.line(row) == column.zero_limit.line; };
  if (std::none_of(plots.rows.begin(), plots.rows.end(), is_there)) return;
  throw cell_error(plots.table.file, column.name, column.zero_limit,
                   fmt::format("is a limit of 0, and under transform: {} no value lies below that.\nIf the limit was "
                               "rounded, write it with more digits.",
                               plots.response.transform.name()));
}

/// A workbook's 45% is the number 0.45, unless the spec says that it gives percentages.
void settle_percent_scale(const NumberColumn& column, const ResponseRows& plots) {
  Response& response = plots.response;
  const bool wants_percent = response.transform.takes_percentages();
  if (column.shows_percent && wants_percent) {
    for (auto* values : {&response.values, &response.uppers}) {
      for (double& value : *values) value *= 100;
    }
  } else if (column.shows_percent && !response.transform.takes_proportions()) {
    plots.remarks.note(
        "{}: column {} shows percentages, but its cells hold fractions. The results are on that scale: 0.45 "
        "for 45%.",
        plots.table.file.name, response.name);
  } else if (wants_percent &&
             std::all_of(response.values.begin(), response.values.end(), [](double v) { return !(v > 1); })) {
    plots.remarks.warn(
        "{}: no value of {} is over 1. If they are proportions and not percentages, remove percent: true.",
        plots.table.file.name, response.name);
  }
}

}  // namespace

void read_values(const AnalysisSpec& spec, const Table& table, std::size_t response, const core::Rows& rows,
                 const Remarks& remarks, Response& result) {
  const NumberColumn& column = table.numbers[response];
  result.values.resize(result.experiment.rows);
  result.states.assign(result.experiment.rows, State::missing);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    result.states[i] = column.states[rows[i]];
    result.values[i] = result.states[i] == State::missing ? 0 : column.values[rows[i]];
  }
  if (!column.uppers.empty()) {
    result.uppers.resize(result.experiment.rows);
    for (std::size_t i = 0; i < rows.size(); ++i) result.uppers[i] = column.uppers[rows[i]];
  }
  const ResponseRows plots{table, rows, result, remarks};
  if (spec.family) read_family_values(*spec.family, response, plots);
  check_zero_limit(column, plots);
  settle_percent_scale(column, plots);
  apply_bounds(spec, response, plots);
  if (spec.censoring.is_type_two()) return;  // what was typed for a censored value is only a placeholder
  warn_of_unused_status(plots);
  warn_of_stand_ins(plots);
}

}  // namespace lacuna::engine
