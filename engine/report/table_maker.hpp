#pragma once

#include <lacuna/engine/result_table.hpp>
#include <string_view>

namespace lacuna::engine {

/// Makes a table row by row. The first row names the columns and gives their types; every row has the same cells.
class TableMaker {
 public:
  using Type = ResultColumn::Type;

  explicit TableMaker(std::string name) : table_{std::move(name)} {}

  void text(std::string_view name, std::string_view value) { next(name, Type::text).texts.emplace_back(value); }
  void number(std::string_view name, double value, Type type = Type::number) {
    next(name, type).numbers.push_back(value);
  }
  void count(std::string_view name, std::size_t value) { number(name, static_cast<double>(value), Type::count); }
  void flag(std::string_view name, bool value) { number(name, value ? 1 : 0, Type::flag); }

  void end_row() { column_ = 0; }
  /// Ends a first row that served only to name the columns, so that a table with no rows has them too.
  void end_header() {
    for (ResultColumn& column : table_.columns) column = {column.name, column.type};
    end_row();
  }

  const std::string& name() const { return table_.name; }
  ResultTable finish() { return std::move(table_); }

 private:
  ResultColumn& next(std::string_view name, Type type) {
    if (column_ == table_.columns.size()) table_.columns.push_back({std::string(name), type});
    return table_.columns[column_++];
  }

  ResultTable table_;
  std::size_t column_ = 0;
};

}  // namespace lacuna::engine
