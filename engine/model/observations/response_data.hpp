#pragma once

#include "engine/model/design_model.hpp"
#include "engine/model/observations/plot_selection.hpp"
#include "engine/model/response.hpp"

namespace lacuna::engine {

/// A response that was read from a table.
class ResponseData final : public Response {
 public:
  ResponseData(const AnalysisSpec& spec, const Table& source, std::size_t response, const Remarks& remarks,
               LayoutCheck check);

  const Table& table;

  std::size_t data_row(std::size_t row) const override { return row < rows_.size() ? table.data_row(rows_[row]) : 0; }
  std::size_t line(std::size_t row) const override { return row < rows_.size() ? table.line(rows_[row]) : 0; }
  std::string place(std::size_t row) const override {
    return row < rows_.size() ? table.place(rows_[row]) : table.file.name;
  }
  /// The table's row of each plot; absent plots come after these.
  const core::Rows& table_rows() const { return rows_; }

 private:
  /// Each numeric column but the responses. A plot that lacks one is lost.
  void read_numbers(const AnalysisSpec& spec);
  void censor_by_rank(const CensoringSpec& censoring, const Remarks& remarks);

  core::Rows rows_;
};

}  // namespace lacuna::engine
