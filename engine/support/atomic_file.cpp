#include "engine/support/atomic_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <lacuna/error.hpp>
#include <random>

namespace lacuna::engine {

namespace fs = std::filesystem;

bool is_one_of(const fs::path& file, const std::vector<fs::path>& files) {
  std::error_code absent;
  return std::any_of(files.begin(), files.end(),
                     [&](const fs::path& other) { return fs::equivalent(file, other, absent); });
}

AtomicFile::AtomicFile(fs::path target, const std::vector<fs::path>& inputs) : target_(std::move(target)) {
  const auto refuse = [](const fs::path& path, const std::string& why) {
    throw Error(Fault::bad_input, fmt::format("{}: {}.\nChoose another folder for --out.", path.string(), why));
  };
  const fs::path folder = target_.has_parent_path() ? target_.parent_path() : ".";
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) refuse(folder, "this folder cannot be made: " + error.message());
  if (is_one_of(target_, inputs)) refuse(target_, "this output would replace an input, so nothing was written");
  if (fs::is_directory(target_, error)) refuse(target_, "a folder has the name of this output, so nothing was written");
  draft_ = folder / fmt::format(".{}.{:08x}.tmp", target_.filename().string(), std::random_device()());
}

AtomicFile::~AtomicFile() {
  std::error_code already_renamed;
  fs::remove(draft_, already_renamed);
}

void AtomicFile::write(const std::function<void(std::ostream&)>& contents) {
  std::ofstream out(draft_, std::ios::binary);
  out.imbue(std::locale::classic());
  if (out) contents(out);
  if (out) out.close();
  if (!out) fail({errno, std::generic_category()});

  // Without this, a power cut after the rename could leave an empty file.
  const int descriptor = ::open(draft_.c_str(), O_WRONLY | O_CLOEXEC);
  const int cause = descriptor < 0 || ::fdatasync(descriptor) != 0 ? errno : 0;
  if (descriptor >= 0) ::close(descriptor);
  if (cause != 0 && cause != EINVAL) fail({cause, std::generic_category()});
}

void AtomicFile::commit() {
  std::error_code error;
  fs::rename(draft_, target_, error);
  if (error) fail(error);
}

void AtomicFile::fail(const std::error_code& cause) const {
  throw Error(Fault::other, fmt::format("{}: this file cannot be written: {}.\nCheck the folder's permissions and free "
                                        "space.",
                                        target_.string(), cause.message()));
}

}  // namespace lacuna::engine
