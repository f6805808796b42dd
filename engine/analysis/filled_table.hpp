#pragma once

#include <functional>
#include <map>

#include <lacuna/engine/result.hpp>

#include "engine/model/plots/response_data.hpp"

namespace lacuna::engine {

/// The user's own table with the leading fit's estimates in its holes, and a last column that names the filled cells.
class FilledTable {
 public:
  /// A number if it has one, and otherwise text.
  struct Cell {
    std::string_view text;
    double number = kNull;
  };

  FilledTable(std::shared_ptr<const Table> table, const AnalysisSpec& spec);

  void add_estimates(std::size_t response, const ResponseData& data, const FitResult& fit);
  /// The header comes first. Absent plots that were estimated come last.
  void for_each_row(const std::function<void(const std::vector<Cell>&)>& write) const;

 private:
  void fill_row(std::size_t data_row, std::vector<Cell>& cells, std::string& flag) const;
  void write_absent(const std::function<void(const std::vector<Cell>&)>& write) const;

  std::shared_ptr<const Table> table_;
  bool log_transform_;
  std::vector<std::size_t> role_widths_;
  std::vector<std::map<std::size_t, double>> estimates_;  ///< for each response, by the table's row
  /// By the labels of the roles' columns, then by response.
  std::map<std::vector<std::string>, std::map<std::size_t, double>> absent_;
};

}  // namespace lacuna::engine
