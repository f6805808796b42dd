#pragma once

#include "engine/tables/data_file.hpp"
#include "engine/tables/label_column.hpp"

namespace lacuna::engine {

/// What a column's name suggests that it is for.
enum class Hint {
  none,
  identifier,
  response,
  treatment,
  block,
  row,
  column,
  subject,
  period,
  date,
  status,
  other_label
};

struct SurveyedColumn {
  LabelColumn cells;
  Hint hint = Hint::none;
  std::size_t levels = 0, lost = 0;  ///< `levels` leaves out the markers of lost values
  bool is_factor = false, is_measurement = false, has_bounds = false;

  const std::string& name() const { return cells.name; }
};

/// The columns that a spec could name, judged by their first rows.
std::vector<SurveyedColumn> survey_columns(const DataFile& file);

/// How many combinations of the two columns' levels occur.
std::size_t count_pairs(const SurveyedColumn& first, const SurveyedColumn& second);

}  // namespace lacuna::engine
