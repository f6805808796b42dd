#pragma once

#include <filesystem>
#include <lacuna/error.hpp>
#include <lacuna/plugin.hpp>
#include <memory>
#include <new>
#include <string>

namespace lacuna::loader {

/// A library whose descriptor has been checked. Libraries stay loaded until exit, so copies never dangle.
class Plugin {
 public:
  /// Throws `Fault::plugin` unless the file is a plugin that this engine can use.
  explicit Plugin(std::filesystem::path file);

  std::string name() const { return descriptor_->name; }
  std::string version() const { return descriptor_->version; }
  std::string summary() const { return descriptor_->summary; }
  PluginKind kind() const { return descriptor_->kind; }
  /// Whether it is a distribution whose objects are a `ResponseFamily`.
  bool is_family() const {
    return kind() == PluginKind::distribution && descriptor_->capability != nullptr &&
           descriptor_->capability(ResponseFamily::kId) != nullptr;
  }
  Span<const OptionSpec> options() const { return {descriptor_->options, descriptor_->option_count}; }
  const std::filesystem::path& file() const { return file_; }

  /// Throws an error that names this plugin, as in `fail("returned NaN")`.
  [[noreturn]] void fail(const std::string& what) const;

  /// Runs a call into the plugin. Whatever it throws becomes an error that names it.
  template <class Call>
  decltype(auto) guard(const char* call_name, Call call) const {
    try {
      return call();
    } catch (const Error&) {
      throw;  // the engine's own, passing through
    } catch (const std::bad_alloc&) {
      throw;
    } catch (const std::exception& error) {
      fail(std::string("threw in ") + call_name + ": " + error.what());
    } catch (...) {
      fail(std::string("threw an unknown exception in ") + call_name);
    }
  }

  /// Takes ownership of what a call into the plugin made.
  template <class Call>
  auto adopt(const char* call_name, Call call) const {
    std::unique_ptr<std::remove_pointer_t<decltype(call())>> made(guard(call_name, call));
    if (!made) fail(std::string("returned null from ") + call_name);
    return made;
  }

  /// `Interface` must be that of the plugin's kind.
  template <class Interface>
  std::unique_ptr<Interface> create(const Options& options) const {
    return adopt("its constructor", [&] { return static_cast<Interface*>(descriptor_->create(options)); });
  }

 private:
  std::filesystem::path file_;
  const PluginDescriptor* descriptor_;
};

const char* kind_name(PluginKind kind);
bool is_plugin_name(std::string_view name);

}  // namespace lacuna::loader
