#pragma once

#include "engine/tables/row_source.hpp"

namespace lacuna::engine {

/// Rows of UTF-8 text split at `separator`, with CSV's quoting and any line end.
std::unique_ptr<RowSource> delimited_source(std::shared_ptr<const std::string> text, char separator,
                                            std::string file_name);

}  // namespace lacuna::engine
