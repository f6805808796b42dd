#pragma once

#include <string>
#include <string_view>

namespace lacuna::engine {

/// CP932, CP949, GB18030 or BIG5, if the bytes past ASCII pair up as that code page's everyday characters, and
/// otherwise nothing. A table's few labels, repeated, are too little for a detector that counts letters.
std::string double_byte_code_page(std::string_view bytes);

}  // namespace lacuna::engine
