#pragma once

#include <lacuna/views.hpp>
#include <vector>

#include "engine/model/experiment.hpp"

namespace lacuna::engine {

/// Least squares for value = row effect + column effect, in a two-way table with any holes.
struct AdditiveFit {
  /// Each value has a row and a column, numbered from 0. Numbers may be skipped.
  AdditiveFit(Span<const Level> rows, Span<const Level> columns, In values);

  /// Only their differences within a connected part mean anything. They are 0 for a column with no value.
  std::vector<double> column_effects;
  std::vector<double> residuals;
  std::size_t parts = 0;  ///< of the table, which share no row or column
  std::size_t error_df = 0;
};

}  // namespace lacuna::engine
