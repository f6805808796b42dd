#pragma once

#include <filesystem>
#include <fstream>

namespace lacuna::engine {

/// Whether a file starts so, as far as it goes. One that was cut short, or is not there, does.
inline bool begins_with(const std::filesystem::path& file, std::string_view start) {
  std::string found(start.size(), 0);
  found.resize(static_cast<std::size_t>(std::ifstream(file).read(found.data(), std::ssize(found)).gcount()));
  return start.starts_with(found);
}

}  // namespace lacuna::engine
