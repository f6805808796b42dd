#pragma once

#include <filesystem>
#include <map>
#include <ostream>
#include <string>
#include <vector>

namespace lacuna::engine {

/// The size and a hash. It finds an edit, and need not resist a forger. Empty if the file cannot be read.
std::string fingerprint_of(const std::filesystem::path& file);

/// The files that Lacuna wrote in a folder, each with a fingerprint, so that a file that the user put there or has
/// edited since is never taken for one of them.
class WrittenFiles {
 public:
  /// The name of the list within the folder.
  static constexpr const char* kList = ".lacuna-files";

  explicit WrittenFiles(std::filesystem::path folder);

  /// Whether the file of this name is just as Lacuna wrote it.
  bool is_ours(const std::string& name) const;
  std::vector<std::string> names() const;

  void add(const std::string& name, const std::string& fingerprint) { fingerprints_[name] = fingerprint; }
  void remove(const std::string& name) { fingerprints_.erase(name); }
  void write(std::ostream& out) const;

 private:
  bool looks_like_ours(const std::string& name) const;

  std::filesystem::path folder_;
  bool has_list_ = false;
  std::map<std::string, std::string> fingerprints_;
};

}  // namespace lacuna::engine
