#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "engine/tables/simple_number.hpp"

namespace lacuna::engine {

/// A run of a column's cells that are all ungrouped numbers or lost, and what they show of its decimal mark.
struct PlainNumbers {
  /// Of one mark, point or comma.
  struct Marked {
    bool has_decided = false;
    std::vector<std::uint32_t> ambiguous_rows;
  };

  std::vector<double> values;  ///< NaN where lost
  Marked points, commas;
  bool has_hundreds = false;

  /// Returns false for any other cell.
  bool add(std::string_view text) {
    NumberSpelling number;
    if (!simple_number::read(text, number)) number = read_spelling(text);
    if (!number.is_number()) {
      values.push_back(NAN);
      return marks_lost_value(text);
    }
    Marked& marked = number.mark == ',' ? commas : points;
    if (number.form == NumberSpelling::Form::decided) marked.has_decided = true;
    if (number.form == NumberSpelling::Form::ambiguous)
      marked.ambiguous_rows.push_back(static_cast<std::uint32_t>(values.size()));
    has_hundreds = has_hundreds || number.is_in_hundreds();
    values.push_back(number.value);
    return !number.is_grouped;
  }

  void clear() {
    values.clear();
    points = commas = {};
    has_hundreds = false;
  }
};

}  // namespace lacuna::engine
