#include <charconv>
#include <cmath>
#include <lacuna/engine/result_table.hpp>

#include "engine/result/filled_table.hpp"
#include "engine/support/json_writer.hpp"

namespace lacuna {
namespace {

/// A row that was left out of the analysis has only its text.
double number_in(const engine::FilledTable::Column& source, std::size_t row) {
  double number = source.number(row);
  if (!std::isnan(number)) return number;
  const std::string_view text = source.text(row);
  const char* end = text.data() + text.size();
  return std::from_chars(text.data(), end, number).ptr == end && std::isfinite(number) ? number : kNull;
}

/// A column of numbers that also holds text, such as "<0.05", is text throughout.
ResultColumn typed_column(const engine::FilledTable::Column& source, std::size_t rows) {
  bool is_numeric = !source.numbers.empty();
  for (std::size_t row = 0; row < rows && is_numeric; ++row)
    is_numeric = !std::isnan(number_in(source, row)) || source.text(row).empty();
  ResultColumn column{source.name, is_numeric ? ResultColumn::Type::number : ResultColumn::Type::text};
  for (std::size_t row = 0; row < rows; ++row) {
    const double number = is_numeric ? number_in(source, row) : source.number(row);
    if (is_numeric) {
      column.numbers.push_back(number);
    } else {
      column.texts.push_back(std::isnan(number) ? std::string(source.text(row)) : engine::json_number(number));
    }
  }
  return column;
}

}  // namespace

ResultTable filled_table(const Result& result) {
  ResultTable table{"filled"};
  for (std::size_t c = 0; result.filled_table && c < result.filled_table->named; ++c)
    table.columns.push_back(typed_column(result.filled_table->columns[c], result.filled_table->rows));
  return table;
}

}  // namespace lacuna
