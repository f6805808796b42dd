#include "engine/tables/xlsx/workbook_archive.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <lacuna/error.hpp>

#include "engine/platform/shared_library.hpp"
#include "engine/support/limits.hpp"
#include "engine/tables/xlsx/xml.hpp"

namespace lacuna::engine {

namespace {

OpenZip* load_zip_module() {
  const EntryPoint entry = load_entry_point(library_folder() / "lacuna/zip.so", "lacuna_open_zip");
  if (entry.function != nullptr) return reinterpret_cast<OpenZip*>(entry.function);
  throw Error(Fault::other,
              fmt::format("workbooks cannot be read: {}.\nInstall libzip, or save the sheet as CSV.", entry.reason));
}

std::string percent_decoded(std::string_view path) {
  std::string plain;
  while (!path.empty()) {
    const std::size_t byte = path[0] == '%' && path.size() >= 3 ? to_index(path.substr(1, 2), 0, 16) : 0;
    plain += byte != 0 ? static_cast<char>(byte) : path[0];
    path.remove_prefix(byte != 0 ? 3 : 1);
  }
  return plain;
}

/// A part's name is a URI, but writers differ on whether its link, its entry in the archive, or both are encoded.
std::array<std::string, 4> spellings_of(const std::string& path) {
  std::string encoded;
  for (const unsigned char c : path)
    encoded += c <= ' ' || c >= 0x80 ? fmt::format("%{:02X}", c) : std::string(1, static_cast<char>(c));
  std::string from_windows = path;
  std::replace(from_windows.begin(), from_windows.end(), '/', '\\');
  return {path, percent_decoded(path), encoded, from_windows};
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

std::unique_ptr<XmlPart> WorkbookArchive::part(const std::string& name) {
  std::string path;
  std::optional<std::uint64_t> size;
  for (const std::string& spelling : spellings_of(name)) {
    if (!size) size = archive_->size_of(path = spelling);
  }
  if (!size) return nullptr;
  const auto refuse_size = [&] {
    throw Error(Fault::bad_input,
                fmt::format("{}: the workbook unpacks past the limit of {} MiB.\nSave the sheet as CSV.", file_name_,
                            limits::kWorkbookBytes >> 20U));
  };
  if (*size > limits::kWorkbookBytes - unpacked_) refuse_size();
  unpacked_ += *size;

  auto result = std::make_unique<XmlPart>();
  if (!archive_->unpack(path, static_cast<std::size_t>(*size), result->bytes))
    reject_damaged("a part of it cannot be unpacked");
  // Each element costs 64 bytes once parsed, far more than the shortest tag.
  if (static_cast<std::size_t>(std::count(result->bytes.begin(), result->bytes.end(), '<')) >
      limits::kWorkbookBytes / 8)
    refuse_size();
  // A space between two CDATA sections is text too.
  const bool has_cdata = result->bytes.find("<![CDATA[") != std::string::npos;
  const unsigned options = pugi::parse_default | pugi::parse_embed_pcdata |
                           (has_cdata ? pugi::parse_ws_pcdata : pugi::parse_ws_pcdata_single);
  if (!result->document.load_buffer_inplace(result->bytes.data(), result->bytes.size(), options)) {
    reject_damaged("a part of it is not valid XML");
  }
  return result;
}

}  // namespace lacuna::engine
