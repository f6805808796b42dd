#include "engine/tables/xlsx/workbook_archive.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <algorithm>
#include <lacuna/error.hpp>

#include "engine/support/limits.hpp"
#include "plugins/loader/registry.hpp"

namespace lacuna::engine {

namespace {

OpenZip* load_zip_module() {
  void* module = dlopen((loader::library_folder() / "lacuna/zip.so").c_str(), RTLD_NOW | RTLD_LOCAL);
  void* entry = module != nullptr ? dlsym(module, "lacuna_open_zip") : nullptr;
  if (entry != nullptr) return reinterpret_cast<OpenZip*>(entry);
  throw Error(Fault::other,
              fmt::format("workbooks cannot be read: {}.\nInstall libzip, or save the sheet as CSV.", dlerror()));
}

}  // namespace

WorkbookArchive::WorkbookArchive(std::string bytes, std::string file_name)
    : bytes_(std::move(bytes)), file_name_(std::move(file_name)) {
  static OpenZip* const kOpenZip = load_zip_module();
  archive_.reset(kOpenZip(bytes_.data(), bytes_.size()));
  if (!archive_) reject_damaged("its zip archive cannot be opened");
}

void WorkbookArchive::reject_damaged(const std::string& detail) const {
  throw Error(Fault::bad_input, fmt::format("{}: this is not a whole .xlsx workbook: {}.\n"
                                            "Open it in a spreadsheet program, and save it as .xlsx or CSV.",
                                            file_name_, detail));
}

std::unique_ptr<XmlPart> WorkbookArchive::part(const std::string& path) {
  const std::optional<std::uint64_t> size = archive_->size_of(path);
  if (!size) return nullptr;
  const auto refuse_size = [&] {
    throw Error(Fault::bad_input,
                fmt::format("{}: the workbook unpacks past the limit of {} MiB.\nSave the sheet as CSV.", file_name_,
                            limits::kWorkbookBytes >> 20U));
  };
  if (*size > limits::kWorkbookBytes - unpacked_) refuse_size();
  unpacked_ += *size;

  auto result = std::make_unique<XmlPart>();
  if (!archive_->unpack(path, *size, result->bytes)) reject_damaged("a part of it cannot be unpacked");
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
