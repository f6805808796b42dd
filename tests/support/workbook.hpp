#pragma once

#include <map>
#include <string>
#include <vector>

namespace lacuna::test {

using Parts = std::map<std::string, std::string>;

std::string zip_of(const Parts& parts, bool compress = true);

/// The parts of a workbook. Each sheet is its name and the XML within <worksheet>. Style 1 is a date, 2 is 000,
/// and 3 has the number format `code`.
Parts workbook_parts(const std::vector<std::pair<std::string, std::string>>& sheets,
                     const std::vector<std::string>& shared_strings = {}, const std::string& code = "0%");

}  // namespace lacuna::test
