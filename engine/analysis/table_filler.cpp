#include "engine/analysis/table_filler.hpp"

#include <cmath>

#include "engine/support/text.hpp"
#include "engine/tables/data_rows.hpp"

namespace lacuna::engine {
namespace {

void put_number(FilledTable::Column& column, std::size_t row, double value) {
  if (column.numbers.size() <= row) column.numbers.resize(row + 1, kNull);
  column.numbers[row] = value;
}

double value_to_fill(const MissingValue& hole) {
  return !std::isnan(hole.imputed) ? hole.imputed : !std::isnan(hole.corrected) ? hole.corrected : hole.estimate;
}

}  // namespace

TableFiller::TableFiller(const Table& table, const AnalysisSpec& spec) : table_(table) {
  for (const RoleSpec& role : spec.roles) role_widths_.push_back(role.columns.size());
  const std::vector<std::string>& header = table.file.header;
  std::string flag = "filled";
  while (std::find(header.begin(), header.end(), flag) != header.end()) flag += '_';
  for (const std::string& name : header) filled_.columns.emplace_back(name);
  filled_.columns.emplace_back(flag);
  filled_.named = filled_.columns.size();
  copy_cells();
}

void TableFiller::add_estimates(std::size_t response, const ResponseData& data, const FitResult& fit) {
  if (!fit.converged) return;
  const core::Rows& rows = data.table_rows();
  // An absent plot takes its labels from any row that has the same level.
  std::vector<std::map<Level, std::size_t>> example(role_widths_.size());
  for (std::size_t f = 0; f < example.size() && rows.size() < data.states.size(); ++f) {
    for (std::size_t i = 0; i < rows.size(); ++i) example[f].try_emplace(data.experiment.factors[f].codes[i], rows[i]);
  }
  for (std::size_t i = 0, k = 0; i < data.states.size(); ++i) {
    if (data.states[i] != State::missing) continue;
    const double analysed = value_to_fill(fit.missing[k++]);
    const double value = data.transform.inverse(analysed) * (data.sizes.empty() ? 1 : data.sizes[i]);
    if (std::isnan(value)) continue;
    if (i < rows.size()) {
      estimates_[{rows[i], response}] = value;
      continue;
    }
    std::vector<std::string> labels;
    for (std::size_t f = 0; f < role_widths_.size(); ++f) {
      for (std::size_t part = 0; part < role_widths_[f]; ++part) {
        const LabelColumn& column = table_.labels[labels.size()];
        labels.push_back(column.labels[column.codes[example[f].at(data.experiment.factors[f].codes[i])]]);
      }
    }
    absent_[labels][response] = value;
  }
}

std::size_t TableFiller::file_column(std::size_t k, std::size_t row) const {
  return table_.number_sources[k] == Table::kStacked ? table_.stacked[row % table_.stacked.size()]
                                                     : table_.number_sources[k];
}

void TableFiller::copy_cells() {
  const std::size_t width = table_.file.header.size();
  // A plot is found here by its `data_row`, which also counts the rows that `data.where` leaves out.
  DataFile whole = table_.file;
  whole.selection.filters.clear();
  DataRows rows(whole);
  for (Record record; rows.next(record); ++filled_.rows) {
    for (std::size_t c = 0; c < width; ++c) filled_.columns[c].add(record.field(c));
    for (std::size_t c = width, note = filled_.named; c < record.fields.size(); ++c) {
      if (record.fields[c].empty()) continue;
      if (note == filled_.columns.size()) filled_.columns.emplace_back("");
      filled_.columns[note++].add_at(filled_.rows, record.fields[c]);
    }
  }
}

void TableFiller::put_numbers() {
  for (std::size_t k = 0; k < table_.numbers.size(); ++k) {
    const NumberColumn& numbers = table_.numbers[k];
    for (std::size_t part = 0; part < table_.rows_per_line() && !numbers.error; ++part) {
      std::vector<double>& column = filled_.columns[file_column(k, part)].numbers;
      column.assign(filled_.rows, kNull);
      for (std::size_t row = part; row < table_.rows(); row += table_.rows_per_line()) {
        if (numbers.states[row] == State::observed) column[table_.data_row(row) - 1] = numbers.values[row];
      }
    }
  }
  for (auto next = estimates_.begin(); next != estimates_.end();) {
    const std::size_t data_row = table_.data_row(next->first.first);
    std::vector<std::string> names;
    for (; next != estimates_.end() && table_.data_row(next->first.first) == data_row; ++next) {
      FilledTable::Column& column = filled_.columns[file_column(next->first.second, next->first.first)];
      put_number(column, data_row - 1, next->second);
      names.push_back(column.name);
    }
    filled_.columns[filled_.named - 1].add_at(data_row - 1, join(names, "; "));
  }
}

void TableFiller::add_absent() {
  const std::vector<std::string>& header = table_.file.header;
  for (const auto& [labels, values] : absent_) {
    std::size_t stacked_column = 0;
    for (std::size_t k = 0; k < labels.size(); ++k) {
      if (table_.label_sources[k] != Table::kStacked) {
        filled_.columns[table_.label_sources[k]].add_at(filled_.rows, labels[k]);
      } else {
        stacked_column = static_cast<std::size_t>(std::find(header.begin(), header.end(), labels[k]) - header.begin());
      }
    }
    std::vector<std::string> names;
    for (const auto& [response, value] : values) {
      const std::size_t column = table_.stacked.empty() ? table_.number_sources[response] : stacked_column;
      put_number(filled_.columns[column], filled_.rows, value);
      names.push_back(header[column]);
    }
    filled_.columns[filled_.named - 1].add_at(filled_.rows++, join(names, "; "));
  }
}

FilledTable TableFiller::finish() {
  put_numbers();
  add_absent();
  return std::move(filled_);
}

}  // namespace lacuna::engine
