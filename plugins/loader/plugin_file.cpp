#include "plugins/loader/plugin_file.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <set>

namespace lacuna::loader {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse(const fs::path& file, const std::string& message) {
  throw Error(Fault::plugin, file.string() + ": " + message);
}

/// The system's loader dies of a bus error on a library that was cut short, so look first.
void check_is_whole_library(const fs::path& file) {
  std::ifstream stream(file, std::ios::binary);
  if (!stream || !fs::is_regular_file(file)) refuse(file, "this file cannot be read.\nCheck its path and permissions.");
  ElfW(Ehdr) header{};
  stream.read(reinterpret_cast<char*>(&header), sizeof header);
  if (!stream || std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0) {
    refuse(file, "this is not a shared library.\nRemove it, or build it with lacuna_add_plugin.");
  }
  const std::uintmax_t size = fs::file_size(file);
  stream.seekg(static_cast<std::streamoff>(header.e_phoff));
  for (int i = 0; i < header.e_phnum; ++i) {
    ElfW(Phdr) segment{};
    stream.read(reinterpret_cast<char*>(&segment), sizeof segment);
    if (!stream || segment.p_offset + segment.p_filesz > size) {
      refuse(file, "this library is cut short, or is for another kind of machine.\nCopy or build it again.");
    }
  }
}

const PluginDescriptor* open_library(const fs::path& file) {
  check_is_whole_library(file);
  // Lazy binding would let an unresolved symbol kill the process in the middle of a fit.
  void* library = dlopen(fs::absolute(file).c_str(), RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
  if (library == nullptr) {
    refuse(file, fmt::format("this library cannot be loaded: {}.\nInstall the missing dependency, or build the plugin "
                             "again on this machine.",
                             dlerror()));
  }
  void* entry = dlsym(library, "lacuna_plugin");
  if (entry == nullptr) {
    refuse(
        file,
        "this library has no entry point lacuna_plugin.\nEnd its source with LACUNA_PLUGIN(...), or remove the file.");
  }
  try {
    return reinterpret_cast<const PluginDescriptor* (*)()>(entry)();
  } catch (...) {
    refuse(file, "the plugin's entry point threw an exception.\nUse LACUNA_PLUGIN(...) to define it.");
  }
}

void check_options(const fs::path& file, const PluginDescriptor& about) {
  std::set<std::string> taken{"name", "label", "absent", "outliers"};
  for (const OptionSpec& option : Span<const OptionSpec>(about.options, about.option_count)) {
    const bool whole = option.name != nullptr && option.help != nullptr && option.choices != nullptr &&
                       option.type >= OptionType::number && option.type <= OptionType::tree;
    if (!whole || !is_plugin_name(option.name) || !taken.insert(option.name).second) {
      refuse(file,
             "the plugin declares a faulty option.\nGive each its own name of [a-z0-9-]+, other than name, label, "
             "absent and outliers.");
    }
  }
}

}  // namespace

Plugin::Plugin(fs::path file) : file_(std::move(file)), descriptor_(open_library(file_)) {
  if (descriptor_ != nullptr && descriptor_->interface_version != kInterfaceVersion) {
    refuse(file_, fmt::format("this plugin has interface version {}, and this Lacuna takes version {}.\n"
                              "Build it again against this Lacuna, or upgrade Lacuna.",
                              descriptor_->interface_version, kInterfaceVersion));
  }
  if (descriptor_ == nullptr || descriptor_->name == nullptr || descriptor_->version == nullptr ||
      descriptor_->summary == nullptr || descriptor_->create == nullptr || kind() < PluginKind::design ||
      kind() > PluginKind::estimator || (descriptor_->options == nullptr && descriptor_->option_count > 0)) {
    refuse(file_, "the plugin's descriptor is incomplete.\nUse LACUNA_PLUGIN(...) to define it.");
  }
  if (!is_plugin_name(name()) || name() != file_.stem()) {
    refuse(
        file_,
        fmt::format(
            "the plugin calls itself \"{}\".\nIts name must match [a-z0-9-]+, and its file must be that name with .so.",
            name()));
  }
  check_options(file_, *descriptor_);
}

void Plugin::fail(const std::string& what) const {
  throw Error(Fault::plugin,
              fmt::format("the {} plugin {} {}.\nTell its author; `lacuna plugins check {}` may show more.",
                          kind_name(kind()), name(), what, file_.string()));
}

const char* kind_name(PluginKind kind) {
  return kind == PluginKind::design ? "design" : kind == PluginKind::distribution ? "distribution" : "estimator";
}

bool is_plugin_name(std::string_view name) {
  return !name.empty() && name.size() <= 64 && std::all_of(name.begin(), name.end(), [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '-';
  });
}

}  // namespace lacuna::loader
