// Libraries that the loader must refuse; a macro chooses the fault.
#include <csignal>
#include <lacuna/plugin.hpp>

extern "C" __attribute__((visibility("default"))) const lacuna::PluginDescriptor* defined_elsewhere();

#if defined(NO_ENTRY)
const lacuna::PluginDescriptor* defined_elsewhere() { return nullptr; }
#else
extern "C" __attribute__((visibility("default"))) const lacuna::PluginDescriptor* lacuna_plugin() {
#if defined(OTHER_VERSION)
  static constexpr lacuna::PluginDescriptor kLater{99, {}, nullptr, nullptr, nullptr, nullptr, 0, nullptr, nullptr};
  return &kLater;
#elif defined(CRASHES)
  std::raise(SIGKILL);
  return nullptr;
#else
  return defined_elsewhere();
#endif
}
#endif
