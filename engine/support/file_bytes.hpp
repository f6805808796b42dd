#pragma once

#include <filesystem>
#include <string>

namespace lacuna::engine {

/// The whole of a file, or of standard input if the path is "-". `what` is a word such as "spec", for messages.
std::string read_bytes(const std::filesystem::path& path, std::size_t limit, const std::string& what);

}  // namespace lacuna::engine
