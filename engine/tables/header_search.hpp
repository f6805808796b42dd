// Finds the header among the first rows of a text file or a sheet.
#pragma once

#include <exception>

#include "engine/tables/data_file.hpp"

namespace lacuna::engine {

/// One way to read a file, and how well its first rows fit.
struct Candidate {
  DataFile file;
  std::size_t names = 0;  ///< of those wanted, in the header
  double regularity = 0;  ///< the share of rows that have the usual width, if that is 2 or more
  std::size_t rows = 0;
  std::exception_ptr fault;

  auto merit() const { return std::pair(names, regularity); }
};

/// The header is the first row that has the most of the `wanted` names. `name` is the source's, for messages.
Candidate examine(std::shared_ptr<const RowSource> source, char separator, std::string name, const DataSpec& data,
                  const std::vector<std::string>& wanted);

/// What `Candidate::names` is when a header has them all.
std::size_t distinct_names(const std::vector<std::string>& wanted);

}  // namespace lacuna::engine
