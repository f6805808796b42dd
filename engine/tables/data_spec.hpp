#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace lacuna::engine {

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
};

}  // namespace lacuna::engine
