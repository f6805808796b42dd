#pragma once

#include <memory>
#include <pugixml.hpp>
#include <string>

#include "engine/tables/xlsx/zip/zip_archive.hpp"

namespace lacuna::engine {

/// An XML part, parsed in its own buffer.
struct XmlPart {
  std::string bytes;
  pugi::xml_document document;
};

/// The zip archive of an .xlsx file. It counts what it unpacks against the limit.
class WorkbookArchive {
 public:
  WorkbookArchive(std::string bytes, std::string file_name);

  /// Null if the archive has no such part.
  std::unique_ptr<XmlPart> part(const std::string& name);
  [[noreturn]] void reject_damaged(const std::string& detail) const;

 private:
  std::string bytes_, file_name_;
  std::unique_ptr<ZipArchive> archive_;
  std::size_t unpacked_ = 0;
};

}  // namespace lacuna::engine
