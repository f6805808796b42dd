#pragma once

#include "engine/spec/plugin_choice.hpp"
#include "tests/support/running.hpp"

namespace lacuna::test {

/// A built-in or example plugin, written as in a spec.
inline engine::PluginChoice choose(const std::string& text, PluginKind kind) {
  return engine::choose_plugin(
      engine::parse_spec(text, loader::kind_name(kind)), kind, OptionScope::any,
      loader::Registry({with_plugins("v1").plugin_path[0], with_plugins("third-party").plugin_path[0]}));
}

inline auto law(const std::string& text) { return choose(text, PluginKind::distribution).make_law(); }

}  // namespace lacuna::test
