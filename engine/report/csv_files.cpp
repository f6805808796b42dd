#include <cmath>
#include <lacuna/engine/result_table.hpp>

#include "engine/report/output_files.hpp"
#include "engine/result/filled_table.hpp"
#include "engine/support/csv_writer.hpp"

namespace lacuna::engine {
namespace {

void write_csv(std::ostream& out, const ResultTable& table) {
  using Type = ResultColumn::Type;
  CsvWriter csv(out);
  for (const ResultColumn& column : table.columns) csv.cell(column.name);
  csv.end_row();
  for (std::size_t row = 0; row < table.rows(); ++row) {
    for (const ResultColumn& column : table.columns) {
      if (column.type == Type::text) {
        csv.cell(column.texts[row]);
      } else if (column.type == Type::flag && !std::isnan(column.numbers[row])) {
        csv.cell(column.numbers[row] != 0 ? "true" : "false");
      } else {
        csv.cell(column.numbers[row]);
      }
    }
    csv.end_row();
  }
  csv.finish();
}

void write_csv(std::ostream& out, const FilledTable& table) {
  CsvWriter csv(out);
  for (std::size_t c = 0; c < table.named; ++c) csv.cell(table.columns[c].name);
  if (table.named > 0) csv.end_row();
  for (std::size_t row = 0; row < table.rows; ++row) {
    for (std::size_t c = 0; c < table.columns.size(); ++c) {
      const FilledTable::Column& column = table.columns[c];
      if (c >= table.named && column.text(row).empty()) break;
      std::isnan(column.number(row)) ? csv.cell(column.text(row)) : csv.cell(column.number(row));
    }
    csv.end_row();
  }
  csv.finish();
}

std::vector<OutputFile> files_of(std::vector<ResultTable> all) {
  std::vector<OutputFile> files;
  for (ResultTable& one : all) {
    const auto table = std::make_shared<const ResultTable>(std::move(one));
    files.push_back({table->name + ".csv", [table](std::ostream& out) { write_csv(out, *table); }, table->rows() > 0});
  }
  return files;
}

}  // namespace

std::vector<OutputFile> csv_files(const Result& result) {
  std::vector<OutputFile> files = files_of(tables(result));
  const auto filled = result.filled_table ? result.filled_table : std::make_shared<const FilledTable>();
  files.push_back({"filled.csv", [filled](std::ostream& out) { write_csv(out, *filled); }, filled->rows > 0});
  return files;
}

std::vector<OutputFile> csv_files(const StudyResult& result) { return files_of(tables(result)); }

}  // namespace lacuna::engine
