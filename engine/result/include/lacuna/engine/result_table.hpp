// A result as tables of typed columns. Each has the rows and columns of the CSV file of its name (docs/result.md).
#pragma once

#include <lacuna/engine/study_result.hpp>

namespace lacuna {

struct ResultColumn {
  enum class Type { text, number, count, flag };

  std::string name;
  Type type = Type::text;
  std::vector<std::string> texts = {};  ///< of a text column; an empty one is null
  std::vector<double> numbers = {};     ///< of any other; NaN is null, and a flag is 0 or 1

  std::size_t size() const { return type == Type::text ? texts.size() : numbers.size(); }
};

struct ResultTable {
  std::string name;  ///< as in "simple-effects", for simple-effects.csv
  std::vector<ResultColumn> columns = {};

  std::size_t rows() const { return columns.empty() ? 0 : columns[0].size(); }
};

/// Every table but "filled", those with no rows included.
std::vector<ResultTable> tables(const Result& result);
std::vector<ResultTable> tables(const StudyResult& result);

/// The user's table with estimates in its holes. It has no columns without `RunOptions::diagnostics`.
ResultTable filled_table(const Result& result);

}  // namespace lacuna
