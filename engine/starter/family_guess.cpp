#include "engine/starter/family_guess.hpp"

#include <algorithm>
#include <cmath>

#include <lacuna/engine/values.hpp>

#include "engine/support/text.hpp"
#include "engine/tables/cell_words.hpp"

namespace lacuna::engine {
namespace {

/// The least and the largest of the column's numbers.
std::pair<double, double> range_of(const SurveyedColumn& column) {
  std::pair range(kNull, kNull);
  for (const std::string& label : column.cells.labels)
    range = {std::fmin(range.first, number_in(label)), std::fmax(range.second, number_in(label))};
  return range;
}

bool has_counts(const SurveyedColumn& column) {
  return column.is_numeric && !column.has_fractions && !column.has_bounds && !column.is_stacked &&
         range_of(column).first >= 0;
}

bool is_total_of(const SurveyedColumn& total, const SurveyedColumn& successes) {
  if (&total == &successes || !total.can_be_named || !names_total(total.name()) || !has_counts(total) ||
      !has_counts(successes))
    return false;
  for (std::size_t row = 0; row < total.rows(); ++row) {
    const double value = number_in(successes.label(row));
    if (!std::isnan(value) && !(value <= number_in(total.label(row)))) return false;
  }
  return true;
}

}  // namespace

FamilyGuess guess_family(Survey& survey, Column& response) {
  const auto successes =
      std::find_if(survey.columns.rbegin(), survey.columns.rend(), [&](const SurveyedColumn& column) {
        return column.can_be_named && column.is_measurement && !column.names_role() && is_total_of(*response, column);
      });
  if (successes != survey.columns.rend()) response = &*successes;
  if (!has_counts(*response)) return {};
  for (SurveyedColumn& column : survey.columns) {
    if (!is_total_of(column, *response)) continue;
    column.is_factor = column.is_measurement = false;
    return {"binomial", &column, true};
  }
  const auto [least, largest] = range_of(*response);
  if (largest == 1) return {"binomial", nullptr, true};
  return {"poisson", nullptr, least == 0 || fold(response->name()).find("count") != std::string::npos};
}

}  // namespace lacuna::engine
