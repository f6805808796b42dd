#include "plugins/loader/registry.hpp"

#include <algorithm>
#include <sstream>

#include "engine/platform/shared_library.hpp"
#include "engine/platform/system.hpp"

namespace lacuna::loader {

namespace fs = std::filesystem;

Registry::Registry(const std::vector<fs::path>& first) {
  for (const fs::path& folder : first) {
    std::error_code ignored;
    if (!fs::is_directory(folder, ignored)) {
      throw Error(Fault::bad_input, "the plugin path " + folder.string() +
                                        " is not a folder.\nGive the folder that holds the plugin's .so file.");
    }
    add(folder, "--plugin-path");
  }
  // An empty or relative entry would mean the working folder.
  std::istringstream entries(engine::environment_variable("LACUNA_PLUGIN_PATH"));
  for (std::string entry; std::getline(entries, entry, ':');) {
    if (fs::path(entry).is_absolute()) add(entry, "LACUNA_PLUGIN_PATH");
  }
  fs::path data = engine::environment_variable("XDG_DATA_HOME");
  if (!data.is_absolute()) data = fs::path(engine::environment_variable("HOME")) / ".local/share";
  if (data.is_absolute()) add(data / "lacuna/plugins", "user");
  add(engine::library_folder() / "lacuna/plugins", "built-in");
}

void Registry::add(const fs::path& folder, const char* origin) {
  std::error_code missing;
  const fs::path real = fs::canonical(folder, missing);
  const auto same = [&](const PluginLocation& known) { return known.path == real; };
  if (!missing && std::none_of(folders_.begin(), folders_.end(), same)) folders_.push_back({real, origin});
}

std::optional<Plugin> Registry::find(const std::string& name) const {
  if (!is_plugin_name(name)) return std::nullopt;
  for (const PluginLocation& folder : folders_) {
    std::error_code ignored;
    const fs::path file = folder.path / (name + ".so");
    if (fs::exists(fs::symlink_status(file, ignored))) return Plugin(file);
  }
  return std::nullopt;
}

std::vector<PluginLocation> Registry::files() const {
  std::vector<PluginLocation> found;
  for (const PluginLocation& folder : folders_) {
    const auto first = static_cast<std::ptrdiff_t>(found.size());
    std::error_code ignored;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder.path, ignored)) {
      if (entry.path().extension() == ".so") found.push_back({entry.path(), folder.origin});
    }
    std::sort(found.begin() + first, found.end(), [](const auto& a, const auto& b) { return a.path < b.path; });
  }
  return found;
}

std::vector<std::string> Registry::names(std::optional<PluginKind> kind) const {
  std::vector<std::string> names;
  for (const PluginLocation& file : files()) {
    if (!kind || file.origin != "built-in" || Plugin(file.path).kind() == kind) names.push_back(file.path.stem());
  }
  return names;
}

}  // namespace lacuna::loader
