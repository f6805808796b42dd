// A table's columns, each judged on its own: a factor, a measurement, or neither.
#pragma once

#include "engine/model/column_names.hpp"
#include "engine/tables/data_file.hpp"
#include "engine/tables/label_column.hpp"

namespace lacuna::engine {

struct SurveyedColumn {
  LabelColumn cells;
  Hint hint = Hint::none;
  bool can_be_named = true;          ///< its name is neither empty nor doubled
  bool is_stacked = false;           ///< its levels are the names of a wide table's columns
  std::size_t levels = 0, lost = 0;  ///< `levels` leaves out the markers of lost values
  bool is_numeric = false, has_fractions = false, has_bounds = false;
  bool counts_up = false;  ///< its levels are 1, 2, 3 and so on, in that order
  bool is_factor = false, is_measurement = false;

  const std::string& name() const { return cells.name; }
  std::size_t rows() const { return cells.codes.size(); }
  const std::string& label(std::size_t row) const { return cells.labels[cells.codes[row]]; }
  bool has_hint(std::initializer_list<Hint> hints) const;
  /// Its name is that of a treatment, a part of the layout or a unit.
  bool names_role() const;

  /// Its name is that of a note on the values, such as a status or a total.
  bool names_aside() const { return has_hint({Hint::status, Hint::limit, Hint::remark}); }

  /// Sets what follows from the cells and the hint.
  void classify();
};

struct Survey {
  std::vector<SurveyedColumn> columns;
  bool is_partial = false;  ///< the file has more rows than were read

  explicit Survey(const DataFile& file);

  std::size_t rows() const { return columns[0].rows(); }
  /// Keeps these rows, which may repeat, and classifies the columns again.
  void take_rows(const std::vector<std::size_t>& rows);
  /// `name`, changed if a column has it.
  std::string unused_name(std::string name) const;
};

/// The number in a cell such as 1.5, <0.2 or 60%; NaN if it has none.
double number_in(std::string_view cell);

}  // namespace lacuna::engine
