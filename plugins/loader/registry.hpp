#pragma once

#include <optional>
#include <vector>

#include "plugins/loader/plugin_file.hpp"

namespace lacuna::loader {

struct PluginLocation {
  std::filesystem::path path;
  std::string origin;  ///< which part of the search path it is on
};

/// Finds plugins by name: in the given folders, `LACUNA_PLUGIN_PATH`, the user's data folder, then the installation.
/// It never looks in the working folder or beside a spec, so opening someone's spec runs none of their code.
class Registry {
 public:
  explicit Registry(const std::vector<std::filesystem::path>& first = {});

  /// Loads the first file of this name, and nothing else.
  std::optional<Plugin> find(const std::string& name) const;

  /// Every candidate file, in search order. It loads none.
  std::vector<PluginLocation> files() const;
  /// Those that may be of a kind. Only the built-in ones are loaded to find out.
  std::vector<std::string> names(std::optional<PluginKind> kind = {}) const;

 private:
  void add(const std::filesystem::path& folder, const char* origin);

  std::vector<PluginLocation> folders_;
};

}  // namespace lacuna::loader
