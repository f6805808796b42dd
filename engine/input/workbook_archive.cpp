#include "engine/input/workbook_archive.hpp"

#include <fmt/core.h>
#include <zip.h>

#include <algorithm>
#include <lacuna/error.hpp>

#include "engine/input/limits.hpp"

namespace lacuna::engine {

WorkbookArchive::WorkbookArchive(std::string bytes, std::string file_name)
    : bytes_(std::move(bytes)), file_name_(std::move(file_name)), archive_(nullptr, zip_discard) {
  zip_source_t* source = zip_source_buffer_create(bytes_.data(), bytes_.size(), 0, nullptr);
  if (source != nullptr) archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
  if (archive_) return;
  zip_source_free(source);
  reject_damaged("its zip archive cannot be opened");
}

void WorkbookArchive::reject_damaged(const std::string& detail) const {
  throw Error(Fault::bad_input, fmt::format("{}: this is not a whole .xlsx workbook: {}.\n"
                                            "Open it in a spreadsheet program, and save it as .xlsx or CSV.",
                                            file_name_, detail));
}

std::unique_ptr<XmlPart> WorkbookArchive::part(const std::string& path) {
  zip_stat_t about;
  if (zip_stat(archive_.get(), path.c_str(), ZIP_FL_NOCASE, &about) != 0) return nullptr;
  const auto refuse_size = [&] {
    throw Error(Fault::bad_input,
                fmt::format("{}: the workbook unpacks past the limit of {} MiB.\nSave the sheet as CSV.", file_name_,
                            limits::kWorkbookBytes >> 20U));
  };
  if (about.size > limits::kWorkbookBytes - unpacked_) refuse_size();
  unpacked_ += about.size;

  // The stated size may be a lie, so read by pieces, and no more than it.
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(zip_fopen_index(archive_.get(), about.index, 0),
                                                               zip_fclose);
  auto result = std::make_unique<XmlPart>();
  for (zip_int64_t got = 1; got > 0;) {
    const std::size_t start = result->bytes.size();
    result->bytes.resize(start + std::min<std::size_t>(1U << 20U, about.size + 1 - start));
    got = file ? zip_fread(file.get(), result->bytes.data() + start, result->bytes.size() - start) : -1;
    if (got < 0 || start + got > about.size) reject_damaged("a part of it cannot be unpacked");
    result->bytes.resize(start + got);
  }
  // Each element costs 64 bytes once parsed, far more than the shortest tag.
  if (static_cast<std::size_t>(std::count(result->bytes.begin(), result->bytes.end(), '<')) >
      limits::kWorkbookBytes / 8)
    refuse_size();
  const unsigned options = pugi::parse_default | pugi::parse_ws_pcdata_single | pugi::parse_embed_pcdata;
  if (!result->document.load_buffer_inplace(result->bytes.data(), result->bytes.size(), options)) {
    reject_damaged("a part of it is not valid XML");
  }
  return result;
}

bool is_named(const char* name, std::string_view local_name) {
  const std::string_view full = name;
  return full.substr(full.find(':') + 1) == local_name;
}

pugi::xml_node child_named(pugi::xml_node parent, std::string_view local_name) {
  return parent.find_child([&](pugi::xml_node child) { return is_named(child.name(), local_name); });
}

std::string_view attribute_named(pugi::xml_node node, std::string_view local_name) {
  return node.find_attribute([&](pugi::xml_attribute attribute) { return is_named(attribute.name(), local_name); })
      .value();
}

}  // namespace lacuna::engine
