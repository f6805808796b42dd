// What a column's name suggests that it is for.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace lacuna::engine {

enum class Hint {
  none,
  // Values
  response,
  measure,   ///< height, weight: a response, or now and then a treatment
  baseline,  ///< measured before the treatments
  // Treatments
  treatment,
  factor,     ///< nitrogen, spacing: a treatment, or now and then a response
  attribute,  ///< sex, breed: a treatment only if the layout was planned around it
  main_plot,
  sub_plot,
  // The layout
  site,
  year,
  replicate,
  block,
  row,
  column,
  sequence,
  time,      ///< week, visit
  occasion,  ///< date, stage: a time of measurement, or a treatment
  // Units
  plot,
  subject,
  sample,
  identifier,
  // The rest
  trait,
  status,
  limit,
  remark
};

Hint hint_of(std::string_view name);

/// The runs of letters in a name, in lower case, less a unit in brackets: "SeedRate2 (kg)" has seed and rate.
std::vector<std::string> words_of(std::string_view name);

}  // namespace lacuna::engine
