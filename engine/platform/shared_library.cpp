#include "engine/platform/shared_library.hpp"

#include <dlfcn.h>
#include <link.h>

#include <boost/dll/runtime_symbol_info.hpp>
#include <boost/dll/shared_library.hpp>
#include <cstring>
#include <fstream>
#include <lacuna/error.hpp>

namespace lacuna::engine {

namespace dll = boost::dll;
namespace fs = std::filesystem;

EntryPoint load_entry_point(const fs::path& library, const char* name) {
  using enum EntryPoint::Failure;
  const auto failed = [&](EntryPoint::Failure failure, const std::string& what) {
    return EntryPoint{failure, library.string() + " " + what};
  };

  // The system's loader dies of a bus error on a library that was cut short, so look first.
  std::ifstream stream(library, std::ios::binary);
  if (!stream || !fs::is_regular_file(library)) return failed(unreadable, "cannot be read");
  ElfW(Ehdr) header{};
  stream.read(reinterpret_cast<char*>(&header), sizeof header);
  if (!stream || std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0) return failed(no_library, "is no shared library");
  const std::uintmax_t size = fs::file_size(library);
  stream.seekg(static_cast<std::streamoff>(header.e_phoff));
  for (int i = 0; i < header.e_phnum; ++i) {
    ElfW(Phdr) segment{};
    stream.read(reinterpret_cast<char*>(&segment), sizeof segment);
    if (!stream || std::uintmax_t{segment.p_offset} + segment.p_filesz > size) return failed(cut_short, "is cut short");
  }

  // Lazy binding would let an unresolved symbol kill the process in the middle of a fit.
  const auto mode = dll::load_mode::rtld_now | dll::load_mode::rtld_local | dll::load_mode::type(RTLD_NODELETE);
  std::error_code error;
  const dll::shared_library loaded(fs::absolute(library), mode, error);
  if (error) {
    const char* reason = dlerror();  // Boost's code is always "bad file descriptor"
    return {unloadable, reason != nullptr ? reason : error.message()};
  }
  if (!loaded.has(name)) return failed(absent, std::string("has no entry point ") + name);
  return {none, "", &loaded.get<void()>(name)};
}

fs::path library_folder() {
  std::error_code error;
  const fs::path own = dll::this_line_location(error);
  if (error) throw Error(Fault::other, "Lacuna cannot find its own installation.");
  return fs::weakly_canonical(own).parent_path();
}

}  // namespace lacuna::engine
