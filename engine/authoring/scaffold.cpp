// Writes the project of a new plugin from plugins/templates.
#include <fmt/format.h>

#include <algorithm>
#include <list>

#include <lacuna/engine/tools.hpp>
#include "engine/platform/atomic_file.hpp"
#include "engine/platform/shared_library.hpp"
#include "engine/support/text.hpp"
#include "plugins/loader/plugin_file.hpp"

namespace lacuna::tools {
namespace {

namespace fs = std::filesystem;

struct Template {
  std::string_view path, contents;
};

// NOLINTNEXTLINE(modernize-avoid-c-arrays): the build writes the entries
constexpr Template kTemplates[] = {
#include "templates.inc"
};

std::string fill(const std::string& file, const std::string& name) {
  const auto* found = std::find_if(std::begin(kTemplates), std::end(kTemplates),
                                   [&](const Template& t) { return t.path == "templates/" + file; });
  std::string text(found->contents);
  const std::string placeholder = "new-plugin";
  for (std::size_t at = 0; (at = text.find(placeholder, at)) != std::string::npos; at += name.size()) {
    text.replace(at, placeholder.size(), name);
  }
  return text;
}

std::string for_shell(const fs::path& path) {
  std::string text = path.string();
  if (std::all_of(text.begin(), text.end(),
                  [](unsigned char c) { return std::isalnum(c) != 0 || c == '/' || c == '.' || c == '-' || c == '_'; }))
    return text;
  std::string quoted = "'";
  for (const char c : text) quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return quoted + "'";
}

}  // namespace

void new_plugin(std::ostream& out, const std::string& kind, const std::string& name, const fs::path& folder) {
  if (!loader::is_plugin_name(name) || name[0] == '-') {
    throw Error(Fault::bad_input,
                engine::in_quotes(name) + " cannot be a plugin's name.\nUse lower-case letters, digits and hyphens.");
  }
  const fs::path libraries = engine::library_folder();
  if (fs::exists(libraries / "lacuna/plugins" / (name + ".so"))) {
    throw Error(Fault::bad_input, name + " is a built-in plugin, which yours would shadow.\nChoose another name.");
  }
  const std::vector<std::pair<std::string, std::string>> files{{"CMakeLists.txt", "project.cmake"},
                                                               {name + ".cpp", kind + ".cpp"},
                                                               {"spec.yaml", kind + ".yaml"},
                                                               {"data.csv", "data.csv"}};
  std::error_code ignored;
  if (fs::exists(folder, ignored) && !fs::is_directory(folder, ignored)) {
    throw Error(Fault::bad_input, folder.string() + " is a file, and nothing was written.\nName a new folder.");
  }
  for (const auto& [file, source] : files) {
    if (!fs::exists(fs::symlink_status(folder / file, ignored))) continue;
    throw Error(Fault::bad_input,
                (folder / file).string() + " already exists, so nothing was written.\nName a new folder.");
  }
  std::list<engine::AtomicFile> drafts;
  for (const auto& file : files) {
    drafts.emplace_back(folder / file.first, std::vector<fs::path>()).write([&](std::ostream& text) {
      text << fill(file.second, name);
    });
  }
  for (engine::AtomicFile& draft : drafts) draft.commit();

  const fs::path prefix = libraries.parent_path();
  out << fmt::format(
      "Wrote a working {0} to {1}. Build, check and run it:\n\n  cd {2}\n  cmake -S . -B build "
      "-DCMAKE_PREFIX_PATH={3}\n"
      "  cmake --build build\n  {4} plugins check build/{5}.so\n  {4} run spec.yaml --plugin-path build\n\nThen make "
      "{5}.cpp your own.\n",
      kind, folder.string(), for_shell(folder), for_shell(prefix), for_shell(prefix / "bin/lacuna"), name);
}

}  // namespace lacuna::tools
