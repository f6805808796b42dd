// What `lacuna plugins` does. Listing and checking fork, so call them before any thread has started.
#pragma once

#include <filesystem>
#include <ostream>
#include <string>
#include <vector>

namespace lacuna::tools {

using SearchPath = std::vector<std::filesystem::path>;

/// Returns a message for each broken file.
std::vector<std::string> list_plugins(std::ostream& out, const SearchPath& path);
void show_plugin(std::ostream& out, const std::string& name, const SearchPath& path);

struct CheckRequest {
  std::string library;  ///< a file, or the name of a plugin on the path
  SearchPath path;
  std::string options;  ///< a YAML map
  double timeout;       ///< in seconds, for each check
};

/// Prints a line for each check, and then throws `Fault::plugin` if any failed.
void check_plugin(std::ostream& out, const CheckRequest& request);

void new_plugin(std::ostream& out, const std::string& kind, const std::string& name,
                const std::filesystem::path& folder);

}  // namespace lacuna::tools
