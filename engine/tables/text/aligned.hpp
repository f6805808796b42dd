#pragma once

#include <string>
#include <vector>

namespace lacuna::engine {

/// The header line of a table whose columns are set apart by spaces: the last early line that has the most of the
/// `wanted` names, since a title above it may have them too. Returns its number, and how many it has.
std::pair<std::size_t, std::size_t> find_aligned_header(std::string_view text, const std::vector<std::string>& wanted);

/// Rewrites such a table with tabs, keeping its line numbers. Where the columns line up, their positions decide,
/// so that a blank cell or a label with a space does not shift the rest.
std::string tabs_from_spaces(std::string_view text, std::size_t header_line, const std::string& file_name);

}  // namespace lacuna::engine
