#pragma once

#include <string>
#include <vector>

namespace lacuna::engine {

struct DecodedText {
  std::string text;     ///< UTF-8, with no byte-order mark
  std::string guessed;  ///< the code page, if the bytes did not say and it had to be guessed
};

/// Decodes by the byte-order mark, else by `encoding`, else by what the bytes look like.
/// Among code pages, one that yields all the `expected` words wins.
DecodedText decode(std::string bytes, const std::string& file_name, const std::string& encoding = "",
                   const std::vector<std::string>& expected = {});

}  // namespace lacuna::engine
