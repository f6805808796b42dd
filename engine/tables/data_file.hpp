// Finds the table in a file: its encoding, separator or sheet, and its header.
#pragma once

#include <lacuna/engine/options.hpp>

#include "engine/tables/data_spec.hpp"
#include "engine/tables/row_source.hpp"

namespace lacuna::engine {

struct DataFile {
  std::string name;  ///< for messages
  std::string sheet;
  std::shared_ptr<const RowSource> source;
  std::vector<std::string> header;
  std::size_t header_line = 0;
  char separator = 0;     ///< 0 for typed cells
  char decimal_mark = 0;  ///< that the first rows show, if they agree
  std::vector<std::string> notes;
};

/// The header is the first row that has the `wanted` names. Without them, it is the first full row.
DataFile open_data(const DataSpec& data, const std::vector<std::string>& wanted);
DataFile open_data(std::string bytes, const DataSpec& data, const std::vector<std::string>& wanted);
DataFile open_data(const std::vector<DataColumn>& columns);

}  // namespace lacuna::engine
