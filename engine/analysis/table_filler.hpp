#pragma once

#include <lacuna/engine/result.hpp>
#include <map>

#include "engine/model/observations/response_data.hpp"
#include "engine/result/filled_table.hpp"

namespace lacuna::engine {

/// Gathers each response's estimates, and puts them in a copy of the user's table.
class TableFiller {
 public:
  TableFiller(const Table& table, const AnalysisSpec& spec);

  /// The cells as they were typed.
  const FilledTable& cells() const { return filled_; }
  void add_estimates(std::size_t response, const ResponseData& data, const FitResult& fit);
  /// Absent plots that were estimated come last.
  FilledTable finish();

 private:
  /// Where the table's `row` has the values of `numbers[k]` in the file.
  std::size_t file_column(std::size_t k, std::size_t row) const;
  void copy_cells();
  void put_numbers();
  void add_absent();

  const Table& table_;
  FilledTable filled_;
  std::vector<std::size_t> role_widths_;
  /// By the table's row, then by response.
  std::map<std::pair<std::size_t, std::size_t>, double> estimates_;
  /// By the labels of the roles' columns, then by response.
  std::map<std::vector<std::string>, std::map<std::size_t, double>> absent_;
};

}  // namespace lacuna::engine
