#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "engine/support/mention.hpp"

namespace lacuna::engine {

/// Keeps the rows that have one of `values` in `column`.
struct RowFilter {
  Mention column;
  std::vector<Mention> values;
};

/// The spec's `data`: where the table is, and whatever the file cannot say for itself.
struct DataSpec {
  std::filesystem::path path;
  std::string name;  ///< as typed, for messages and the result
  std::string sheet, encoding;
  std::vector<std::string> missing;
  char separator = 0;  ///< 0 to detect it; a space for aligned columns
  char decimal = 0;    ///< 0 to detect it
  std::vector<std::string> stack_columns;
  std::string stack_as;
  std::vector<RowFilter> where;
  std::vector<Mention> fill_down;
  std::optional<bool> row_names;  ///< whether each row starts with a field that the header does not name
};

}  // namespace lacuna::engine
