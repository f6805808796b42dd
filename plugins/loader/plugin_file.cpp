#include "plugins/loader/plugin_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "engine/platform/shared_library.hpp"

namespace lacuna::loader {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse(const fs::path& file, const std::string& message) {
  throw Error(Fault::plugin, file.string() + ": " + message);
}

const PluginDescriptor* open_library(const fs::path& file) {
  const engine::EntryPoint entry = engine::load_entry_point(file, "lacuna_plugin");
  switch (entry.failure) {
    using enum engine::EntryPoint::Failure;
    case none: break;
    case unreadable: refuse(file, "this file cannot be read.\nCheck its path and permissions.");
    case no_library: refuse(file, "this is not a shared library.\nRemove it, or build it with lacuna_add_plugin.");
    case cut_short:
      refuse(file, "this library is cut short, or is for another kind of machine.\nCopy or build it again.");
    case unloadable:
      refuse(file, "this library cannot be loaded: " + entry.reason +
                       ".\nInstall the missing dependency, or build the plugin again on this machine.");
    case absent:
      refuse(file,
             "this library has no entry point lacuna_plugin.\n"
             "End its source with LACUNA_PLUGIN(...), or remove the file.");
  }
  try {
    return reinterpret_cast<const PluginDescriptor* (*)()>(entry.function)();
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
      kind() > PluginKind::covariance || (descriptor_->options == nullptr && descriptor_->option_count > 0)) {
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
  return std::array{"design", "distribution", "estimator", "covariance"}[static_cast<std::size_t>(kind) - 1];
}

bool is_plugin_name(std::string_view name) {
  return !name.empty() && name.size() <= 64 && std::all_of(name.begin(), name.end(), [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '-';
  });
}

}  // namespace lacuna::loader
