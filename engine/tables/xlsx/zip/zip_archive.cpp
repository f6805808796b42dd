#include "zip_archive.hpp"

#include <zip.h>

#include <algorithm>
#include <memory>

namespace {

class Libzip final : public lacuna::engine::ZipArchive {
 public:
  explicit Libzip(zip_t* archive) : archive_(archive, zip_discard) {}

  std::optional<std::uint64_t> size_of(const std::string& path) override {
    zip_stat_t about;
    return zip_stat(archive_.get(), path.c_str(), ZIP_FL_NOCASE, &about) == 0 ? std::optional(about.size)
                                                                              : std::nullopt;
  }

  bool unpack(const std::string& path, std::size_t most, std::string& bytes) override {
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(zip_fopen(archive_.get(), path.c_str(), ZIP_FL_NOCASE),
                                                                 zip_fclose);
    for (zip_int64_t got = 1; got > 0;) {
      const std::size_t start = bytes.size();
      bytes.resize(start + std::min<std::size_t>(1U << 20U, most + 1 - start));
      got = file ? zip_fread(file.get(), bytes.data() + start, bytes.size() - start) : -1;
      if (got < 0 || start + got > most) return false;
      bytes.resize(start + static_cast<std::size_t>(got));
    }
    return true;
  }

 private:
  std::unique_ptr<zip_t, void (*)(zip_t*)> archive_;
};

}  // namespace

extern "C" lacuna::engine::ZipArchive* lacuna_open_zip(const char* bytes, std::size_t size) {
  zip_source_t* source = zip_source_buffer_create(bytes, size, 0, nullptr);
  zip_t* archive = source != nullptr ? zip_open_from_source(source, ZIP_RDONLY, nullptr) : nullptr;
  if (archive != nullptr) return new Libzip(archive);
  zip_source_free(source);
  return nullptr;
}
