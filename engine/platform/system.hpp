// Small services of the operating system.
#pragma once

#include <cstdio>
#include <string>
#include <string_view>

namespace lacuna::engine {

/// Empty if it is not set.
std::string environment_variable(const char* name);

/// The cores on which this process may run, which may be fewer than the machine has.
std::size_t usable_cores();

/// Returns false, with the cause in errno, unless all that was written is on the disk.
bool flush_to_disk(std::FILE* file);

struct Conversion {
  std::string text;    ///< as far as it got
  bool known = false;  ///< the system has this encoding
  bool whole = false;
};

Conversion convert_to_utf8(std::string_view bytes, const std::string& encoding);

}  // namespace lacuna::engine
