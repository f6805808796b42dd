#pragma once

#include "engine/analysis/plot_selection.hpp"
#include "engine/fitting/censoring.hpp"

namespace lacuna::engine {

/// One response, ready to fit: its plots, their model, and its values on the analysed scale.
class ResponseData {
 public:
  ResponseData(const AnalysisSpec& spec, const Table& source, std::size_t response, const Remarks& remarks);

  const Table& table;
  std::string name;
  Experiment experiment;
  /// Less `centre`, so that a large offset costs no digits. 0 where missing.
  std::vector<double> values;
  std::vector<State> states;
  double centre = 0;
  std::optional<TypeTwoCensoring> type_two;
  /// Absent plots that should be estimated, but for which the design cannot tell some level.
  std::vector<std::vector<Level>> unplaced;

  TableSample sample() const { return {values, states}; }
  std::size_t count(State state) const {
    return static_cast<std::size_t>(std::count(states.begin(), states.end(), state));
  }
  bool is_censored() const { return censored_ > 0; }
  /// The limits of the uncensored rows are then unknown, so such samples cannot be simulated.
  bool has_fixed_limits() const { return is_censored() && !type_two; }

  // These are 0, or the file's name alone, for a plot that has no row in the file.
  std::size_t data_row(std::size_t row) const { return row < rows_.size() ? table.data_row(rows_[row]) : 0; }
  std::size_t line(std::size_t row) const { return row < rows_.size() ? table.line(rows_[row]) : 0; }
  std::string place(std::size_t row) const { return row < rows_.size() ? table.place(rows_[row]) : table.file.name; }
  /// The table's row of each plot; absent plots come after these.
  const core::Rows& table_rows() const { return rows_; }

 private:
  void build_model(const AnalysisSpec& spec, const Remarks& remarks);
  void add_covariates(const AnalysisSpec& spec);
  void censor_by_status(const CensoringSpec& censoring, const Remarks& remarks);
  void censor_by_rank(const CensoringSpec& censoring, const Remarks& remarks);
  void transform(bool take_log);

  core::Rows rows_;
  std::size_t censored_ = 0;
};

}  // namespace lacuna::engine
