#include "engine/support/file_bytes.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstdio>
#include <lacuna/error.hpp>
#include <memory>

#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

namespace fs = std::filesystem;

std::string advice_for_missing(const fs::path& path) {
  std::vector<std::string> neighbours;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(path.has_parent_path() ? path.parent_path() : ".", ignored)) {
    if (neighbours.size() < 1000) neighbours.push_back(entry.path().filename());
  }
  const std::string suggestion = suggest(path.filename().string(), neighbours, "files");
  const std::size_t question = suggestion.starts_with("Did") ? suggestion.find("\"? ") : std::string::npos;
  return question != std::string::npos ? suggestion.substr(0, question + 2) : "Check its name and folder.";
}

}  // namespace

std::string read_bytes(const fs::path& path, std::size_t limit, const std::string& what) {
  const auto refuse = [&](const std::string& why) { return Error(Fault::bad_input, path.string() + ": " + why); };
  const auto unreadable = [&](int code) {
    return refuse(fmt::format("the {} cannot be read: {}.\n{}", what, std::generic_category().message(code),
                              code == ENOENT ? advice_for_missing(path) : "Name a file that you may read."));
  };
  const auto too_large = [&] {
    return refuse(
        fmt::format("the {} is past the limit of {} MiB.\nCheck that it is the right file.", what, limit >> 20U));
  };
  const bool is_stdin = path == "-";
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> opened(is_stdin ? nullptr : std::fopen(path.c_str(), "rb"),
                                                               std::fclose);
  std::FILE* file = is_stdin ? stdin : opened.get();
  if (file == nullptr) throw unreadable(errno);

  std::error_code unknown_size;
  const std::uintmax_t expected = is_stdin ? 0 : fs::file_size(path, unknown_size);
  if (!unknown_size && expected > limit) throw too_large();
  std::string bytes;
  for (std::size_t chunk = unknown_size || expected == 0 ? 65536 : static_cast<std::size_t>(expected) + 1;;
       chunk = 1U << 20U) {
    const std::size_t start = bytes.size();
    bytes.resize(start + chunk);
    const std::size_t got = std::fread(bytes.data() + start, 1, chunk, file);
    if (std::ferror(file) != 0) throw unreadable(errno);
    bytes.resize(start + got);
    if (bytes.size() > limit) throw too_large();
    if (got < chunk) return bytes;
  }
}

}  // namespace lacuna::engine
