#pragma once

#include <filesystem>
#include <functional>
#include <list>
#include <ostream>
#include <vector>

namespace lacuna::engine {

/// A file written beside its target, which `commit` renames into place. Otherwise it is removed. It takes the mode of
/// a file that it replaces, and a symbolic link is followed, so that it stays a link.
class AtomicFile {
 public:
  /// Makes the folder if need be. Refuses a target that is one of the `inputs`.
  AtomicFile(const std::filesystem::path& target, const std::vector<std::filesystem::path>& inputs);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void write(const std::function<void(std::ostream&)>& contents);
  const std::filesystem::path& draft() const { return draft_; }
  void commit();
  /// In order, with one sync for each folder.
  static void commit_all(std::list<AtomicFile>& files);

 private:
  void rename();
  [[noreturn]] void fail(const std::error_code& cause) const;

  std::filesystem::path target_, draft_;
};

bool is_one_of(const std::filesystem::path& file, const std::vector<std::filesystem::path>& files);

/// Throws unless files can be made in `folder`, or it can itself be made. Leaves nothing behind.
void check_writable(const std::filesystem::path& folder);

}  // namespace lacuna::engine
