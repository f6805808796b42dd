// What the documents of an analysis and a study share.
#pragma once

#include <lacuna/engine/result.hpp>

#include "engine/support/json_writer.hpp"

namespace lacuna::engine {

inline constexpr std::uint64_t kResultFormat = 1;

inline void write_settings(JsonWriter& json, const std::vector<Setting>& settings) {
  for (const Setting& setting : settings) json.quoted_key(setting.name).raw(setting.json);
}

inline void write_provenance(JsonWriter& json, const std::string& version, std::uint64_t seed,
                             const std::vector<Setting>& options, const std::vector<PluginUse>& plugins) {
  json.key("format").count(kResultFormat);
  json.key("version").text(version);
  json.key("seed").count(seed);
  json.key("options").object(JsonWriter::Layout::lines, [&] { write_settings(json, options); });
  json.key("plugins").rows(plugins, [&](const PluginUse& plugin) {
    json.key("name").text(plugin.name);
    json.key("kind").text(plugin.kind);
    json.key("version").text(plugin.version);
  });
}

}  // namespace lacuna::engine
