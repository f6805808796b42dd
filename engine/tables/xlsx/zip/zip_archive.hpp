// libzip brings in libcrypto, which would add a third to every start. So it sits in a module that only workbooks load.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace lacuna::engine {

class ZipArchive {
 public:
  virtual ~ZipArchive() = default;
  /// As the archive states it, which may be a lie. Nothing if there is no such entry.
  virtual std::optional<std::uint64_t> size_of(const std::string& path) = 0;
  /// Returns false if the entry is damaged, or is longer than `most`.
  virtual bool unpack(const std::string& path, std::size_t most, std::string& bytes) = 0;
};

/// The module's entry point, `lacuna_open_zip`. The bytes must outlive the archive. Null if they are not one.
using OpenZip = ZipArchive*(const char* bytes, std::size_t size);

}  // namespace lacuna::engine
