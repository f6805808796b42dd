// Everything that a plugin needs, and the one symbol that it exports. End the source file with
//
//   LACUNA_PLUGIN(Logistic, "logistic", "1.0", "Logistic errors")
//
// followed by an OptionSpec for each option. The class is built from `const lacuna::Options&`, or from nothing.
#pragma once

#include <lacuna/covariance.hpp>
#include <lacuna/design.hpp>
#include <lacuna/error_distribution.hpp>
#include <lacuna/estimator.hpp>
#include <lacuna/family.hpp>
#include <lacuna/options.hpp>
#include <type_traits>

namespace lacuna {

inline constexpr std::uint32_t kInterfaceVersion = 1;

enum class PluginKind : std::uint32_t { design = 1, distribution = 2, estimator = 3, covariance = 4 };

/// Plain data, so that the engine can check it before any C++ call. The version comes first in every release.
struct PluginDescriptor {
  std::uint32_t interface_version;
  PluginKind kind;
  const char* name;  ///< [a-z0-9-]+, the same as the file's name without `.so`
  const char* version;
  const char* summary;
  const OptionSpec* options;
  std::size_t option_count;
  /// Makes an object of the kind's interface. The caller owns it. Any thread may call this.
  Object* (*create)(const Options& options);
  /// Null, or a lookup by id for what later releases ask of a whole plugin.
  const void* (*capability)(const char* id);
};

namespace detail {

template <class Plugin>
Object* create([[maybe_unused]] const Options& options) {
  if constexpr (std::is_constructible_v<Plugin, const Options&>) {
    return new Plugin(options);
  } else {
    return new Plugin();
  }
}

template <class Plugin>
const void* capability(const char* id) {
  return std::is_base_of_v<ResponseFamily, Plugin> && Text(id) == ResponseFamily::kId ? id : nullptr;
}

struct PluginText {
  const char* name;
  const char* version;
  const char* summary;
};

template <std::size_t Count>
struct Manifest {
  PluginText text;
  OptionSpec options[Count + 1];  // NOLINT(modernize-avoid-c-arrays): one spare, as C++ has no empty array
};

template <class... Specs>
constexpr Manifest<sizeof...(Specs)> manifest(const char* name, const char* version, const char* summary,
                                              Specs... options) {
  return {{name, version, summary}, {options...}};
}

template <class Plugin, std::size_t Count>
constexpr PluginDescriptor describe(const Manifest<Count>& about) {
  constexpr PluginKind kKind = std::is_base_of_v<Design, Plugin>                ? PluginKind::design
                               : std::is_base_of_v<Estimator, Plugin>           ? PluginKind::estimator
                               : std::is_base_of_v<CovarianceStructure, Plugin> ? PluginKind::covariance
                                                                                : PluginKind::distribution;
  static_assert(kKind != PluginKind::distribution || std::is_base_of_v<ErrorDistribution, Plugin>,
                "A plugin derives from Design, ErrorDistribution, ResponseFamily, Estimator or CovarianceStructure.");
  return {kInterfaceVersion, kKind, about.text.name, about.text.version, about.text.summary,
          about.options,     Count, &create<Plugin>, &capability<Plugin>};
}

}  // namespace detail
}  // namespace lacuna

#define LACUNA_PLUGIN(Class, ...)                                                                     \
  extern "C" __attribute__((visibility("default"))) const lacuna::PluginDescriptor* lacuna_plugin() { \
    static constexpr auto kManifest = lacuna::detail::manifest(__VA_ARGS__);                          \
    static constexpr auto kDescriptor = lacuna::detail::describe<Class>(kManifest);                   \
    return &kDescriptor;                                                                              \
  }
