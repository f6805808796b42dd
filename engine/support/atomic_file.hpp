#pragma once

#include <filesystem>
#include <functional>
#include <ostream>
#include <vector>

namespace lacuna::engine {

/// A file written beside its target, which `commit` renames into place. Otherwise it is removed.
class AtomicFile {
 public:
  /// Makes the folder if need be. Refuses a target that is one of the `inputs`.
  AtomicFile(std::filesystem::path target, const std::vector<std::filesystem::path>& inputs);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void write(const std::function<void(std::ostream&)>& contents);
  void commit();

 private:
  [[noreturn]] void fail(const std::error_code& cause) const;

  std::filesystem::path target_, draft_;
};

bool is_one_of(const std::filesystem::path& file, const std::vector<std::filesystem::path>& files);

}  // namespace lacuna::engine
