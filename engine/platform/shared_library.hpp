// The one way in which plugins and the zip module are loaded.
#pragma once

#include <filesystem>
#include <string>

namespace lacuna::engine {

/// A function of a shared library, or why there is none.
struct EntryPoint {
  enum class Failure { none, unreadable, no_library, cut_short, unloadable, absent };
  Failure failure = Failure::none;
  std::string reason;  ///< of a failure, in the system's words where it has any
  void (*function)() = nullptr;
};

/// Loads a library, which then stays until exit, so nothing that points into it can dangle.
EntryPoint load_entry_point(const std::filesystem::path& library, const char* name);

/// The folder that holds the engine's own library.
std::filesystem::path library_folder();

}  // namespace lacuna::engine
