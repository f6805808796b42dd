#include "engine/platform/atomic_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <lacuna/error.hpp>
#include <random>
#include <set>

namespace lacuna::engine {

namespace fs = std::filesystem;

namespace {

[[noreturn]] void refuse_output(const fs::path& path, const std::string& why) {
  throw Error(Fault::bad_input, fmt::format("{}: {}.\nChoose another folder for --out.", path.string(), why));
}

std::error_code last_error() { return {errno, std::generic_category()}; }

fs::path folder_of(const fs::path& file) { return file.has_parent_path() ? file.parent_path() : "."; }

fs::path draft_of(const fs::path& file) {
  return folder_of(file) / fmt::format(".{}.{:08x}.tmp", file.filename().string(), std::random_device()());
}

/// The file at the end of any links, which need not exist.
fs::path follow_links(fs::path file) {
  constexpr int kMostLinks = 40;
  std::error_code error;
  for (int links = 0; fs::is_symlink(file, error); ++links) {
    if (links == kMostLinks) refuse_output(file, "this link leads round in a circle, so nothing was written");
    file = folder_of(file) / fs::read_symlink(file, error);
  }
  return file;
}

/// Without this, a power cut could leave an empty file, or undo a rename. Some file systems cannot do it.
std::error_code sync_to_disk(const fs::path& path) {
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return errno == EACCES ? std::error_code() : last_error();
  const std::error_code error = ::fsync(descriptor) != 0 && errno != EINVAL ? last_error() : std::error_code();
  ::close(descriptor);
  return error;
}

}  // namespace

bool is_one_of(const fs::path& file, const std::vector<fs::path>& files) {
  std::error_code absent;
  return std::any_of(files.begin(), files.end(),
                     [&](const fs::path& other) { return fs::equivalent(file, other, absent); });
}

void check_writable(const fs::path& folder) {
  std::error_code error;
  fs::path nearest = folder;
  while (!fs::exists(fs::symlink_status(nearest, error)) && nearest != folder_of(nearest)) nearest = folder_of(nearest);
  // Only trying tells, on a file system that is read-only or that has its own rules.
  const fs::path trial = draft_of(nearest / "lacuna");
  const int descriptor = ::open(trial.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR);
  if (descriptor < 0) {
    const std::string cause = last_error().message();
    const bool is_there = nearest == folder && fs::is_directory(folder, error);
    refuse_output(folder, fmt::format("this folder cannot be {}: {}", is_there ? "written to" : "made", cause));
  }
  ::close(descriptor);
  fs::remove(trial, error);
}

AtomicFile::AtomicFile(const fs::path& target, const std::vector<fs::path>& inputs) {
  std::error_code error;
  fs::create_directories(folder_of(target), error);
  if (error) refuse_output(folder_of(target), "this folder cannot be made: " + error.message());
  if (is_one_of(target, inputs)) refuse_output(target, "this output would replace an input, so nothing was written");
  if (fs::exists(target, error) && !fs::is_regular_file(target, error)) {
    refuse_output(target, fmt::format("a {} has the name of this output, so nothing was written",
                                      fs::is_directory(target, error) ? "folder" : "special file"));
  }
  target_ = follow_links(target);
  draft_ = draft_of(target_);
}

AtomicFile::~AtomicFile() {
  std::error_code already_renamed;
  fs::remove(draft_, already_renamed);
}

void AtomicFile::write(const std::function<void(std::ostream&)>& contents) {
  std::ofstream out(draft_, std::ios::binary);
  out.imbue(std::locale::classic());
  if (struct stat old{}; out && ::stat(target_.c_str(), &old) == 0) {
    // Either may be refused, by a file system with no modes or for a group that the user has left.
    [[maybe_unused]] const int group_kept = ::chown(draft_.c_str(), static_cast<uid_t>(-1), old.st_gid);
    ::chmod(draft_.c_str(), old.st_mode & ACCESSPERMS);
  }
  if (out) contents(out);
  if (out) out.close();
  if (!out) fail(last_error());
  if (const std::error_code error = sync_to_disk(draft_)) fail(error);
}

void AtomicFile::rename() {
  std::error_code error;
  fs::rename(draft_, target_, error);
  if (error) fail(error);
}

void AtomicFile::commit() {
  rename();
  if (const std::error_code error = sync_to_disk(folder_of(target_))) fail(error);
}

void AtomicFile::commit_all(std::list<AtomicFile>& files) {
  for (AtomicFile& file : files) file.rename();
  std::set<fs::path> synced;
  for (const AtomicFile& file : files) {
    if (!synced.insert(folder_of(file.target_)).second) continue;
    if (const std::error_code error = sync_to_disk(folder_of(file.target_))) file.fail(error);
  }
}

void AtomicFile::fail(const std::error_code& cause) const {
  throw Error(Fault::other, fmt::format("{}: this file cannot be written: {}.\nCheck the folder's permissions and free "
                                        "space.",
                                        target_.string(), cause.message()));
}

}  // namespace lacuna::engine
