#include "engine/analysis/filled_table.hpp"

#include <cmath>

#include "engine/tables/data_rows.hpp"

namespace lacuna::engine {

FilledTable::FilledTable(std::shared_ptr<const Table> table, const AnalysisSpec& spec)
    : table_(std::move(table)), log_transform_(spec.transform.gives_ratios()), estimates_(table_->numbers.size()) {
  for (const RoleSpec& role : spec.roles) role_widths_.push_back(role.columns.size());
}

void FilledTable::add_estimates(std::size_t response, const ResponseData& data, const FitResult& fit) {
  if (!fit.converged) return;
  const core::Rows& rows = data.table_rows();
  // An absent plot takes its labels from any row that has the same level.
  std::vector<std::map<Level, std::size_t>> example(role_widths_.size());
  for (std::size_t f = 0; f < example.size() && rows.size() < data.states.size(); ++f) {
    for (std::size_t i = 0; i < rows.size(); ++i) example[f].try_emplace(data.experiment.factors[f].codes[i], rows[i]);
  }
  for (std::size_t i = 0, k = 0; i < data.states.size(); ++i) {
    if (data.states[i] != State::missing) continue;
    const MissingValue& hole = fit.missing[k++];
    const double analysed = std::isnan(hole.imputed) ? hole.estimate : hole.imputed;
    if (std::isnan(analysed)) continue;
    const double value = log_transform_ ? std::exp(analysed) : analysed;
    if (i < rows.size()) {
      estimates_[response][rows[i]] = value;
      continue;
    }
    std::vector<std::string> labels;
    for (std::size_t f = 0; f < role_widths_.size(); ++f) {
      for (std::size_t part = 0; part < role_widths_[f]; ++part) {
        const LabelColumn& column = table_->labels[labels.size()];
        labels.push_back(column.labels[column.codes[example[f].at(data.experiment.factors[f].codes[i])]]);
      }
    }
    absent_[labels][response] = value;
  }
}

void FilledTable::fill_row(std::size_t data_row, std::vector<Cell>& cells, std::string& flag) const {
  for (std::size_t k = 0; k < table_->numbers.size(); ++k) {
    const NumberColumn& numbers = table_->numbers[k];
    for (std::size_t part = 0; part < table_->rows_per_line() && !numbers.error; ++part) {
      const std::size_t row = data_row * table_->rows_per_line() + part;
      const std::size_t column =
          table_->number_sources[k] == Table::kStacked ? table_->stacked[part] : table_->number_sources[k];
      if (numbers.states[row] == State::observed) cells[column].number = numbers.values[row];
      const auto estimate = estimates_[k].find(row);
      if (estimate == estimates_[k].end()) continue;
      cells[column].number = estimate->second;
      flag += (flag.empty() ? "" : "; ") + table_->file.header[column];
    }
  }
}

void FilledTable::write_absent(const std::function<void(const std::vector<Cell>&)>& write) const {
  const std::vector<std::string>& header = table_->file.header;
  for (const auto& [labels, values] : absent_) {
    std::vector<Cell> cells(header.size());
    std::size_t stacked_column = 0;
    for (std::size_t k = 0; k < labels.size(); ++k) {
      if (table_->label_sources[k] != Table::kStacked) {
        cells[table_->label_sources[k]].text = labels[k];
      } else {
        stacked_column = static_cast<std::size_t>(std::find(header.begin(), header.end(), labels[k]) - header.begin());
      }
    }
    std::string flag;
    for (const auto& [response, value] : values) {
      const std::size_t column = table_->stacked.empty() ? table_->number_sources[response] : stacked_column;
      cells[column].number = value;
      flag += (flag.empty() ? "" : "; ") + header[column];
    }
    cells.push_back({flag});
    write(cells);
  }
}

void FilledTable::for_each_row(const std::function<void(const std::vector<Cell>&)>& write) const {
  const std::vector<std::string>& header = table_->file.header;
  std::string flag = "filled";
  while (std::find(header.begin(), header.end(), flag) != header.end()) flag += '_';
  std::vector<Cell> cells;
  cells.reserve(header.size() + 1);
  for (const std::string& name : header) cells.push_back({name});
  cells.push_back({flag});
  write(cells);

  DataRows rows(table_->file);
  Record record;
  for (std::size_t data_row = 0; rows.next(record); ++data_row) {
    cells.resize(header.size() + 1);
    for (std::size_t c = 0; c < header.size(); ++c) cells[c] = {record.field(c)};
    flag.clear();
    fill_row(data_row, cells, flag);
    cells.back() = {flag};
    for (std::size_t c = header.size(); c < record.fields.size(); ++c) {
      if (!record.fields[c].empty()) cells.push_back({record.fields[c]});  // a note beside the table
    }
    write(cells);
  }
  write_absent(write);
}

}  // namespace lacuna::engine
