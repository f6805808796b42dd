// Lists and describes plugins.
#include <fmt/format.h>

#include <cmath>
#include <map>

#include <lacuna/engine/tools.hpp>
#include "engine/platform/child_process.hpp"
#include "engine/report/report_table.hpp"
#include "engine/spec/plugin_choice.hpp"
#include "engine/support/text.hpp"

namespace lacuna::tools {
namespace {

using namespace engine;

struct Entry {
  loader::PluginLocation location;
  std::string name, kind = "broken", version, summary, remark;
};

/// Returns the fault of a file that does not load.
std::string read_entry(Entry& entry) {
  constexpr double kTimeout = 5;
  const ChildResult result = run_in_child(
      [&] {
        const loader::Plugin plugin(entry.location.path);
        return fmt::format("{}\n{}\n{}", loader::kind_name(plugin.kind()), shorten(plugin.version()),
                           shorten(plugin.summary(), 200));
      },
      kTimeout);
  if (result.end == ChildResult::End::threw) return result.text;
  if (result.end != ChildResult::End::returned) {
    return fmt::format("{}: loading this library {}.\nRemove it, or tell its author.", entry.location.path.string(),
                       result.text);
  }
  const std::size_t first = result.text.find('\n');
  const std::size_t second = result.text.rfind('\n');
  entry.kind = result.text.substr(0, first);
  entry.version = result.text.substr(first + 1, second - first - 1);
  entry.summary = result.text.substr(second + 1);
  return "";
}

std::string allowed_values(const OptionSpec& option) {
  switch (option.type) {
    case OptionType::flag: return "true|false";
    case OptionType::choice: return option.choices;
    case OptionType::factor: return "column, or list of columns";
    case OptionType::factors: return "list of columns";
    case OptionType::tree: return "word or list";
    default: break;
  }
  std::string text = option.type == OptionType::number    ? "number"
                     : option.type == OptionType::integer ? "integer"
                                                          : "integers";
  if (std::isfinite(option.minimum)) text += fmt::format(" from {:g}", option.minimum);
  if (std::isfinite(option.maximum)) text += fmt::format(" up to {:g}", option.maximum);
  if (option.search_minimum < option.search_maximum)
    text += fmt::format(", or auto ({:g} to {:g})", option.search_minimum, option.search_maximum);
  return text;
}

}  // namespace

std::vector<std::string> list_plugins(std::ostream& out, const SearchPath& path) {
  std::vector<std::string> faults;
  std::vector<Entry> entries;
  std::map<std::string, std::size_t> first_of_name;
  for (const loader::PluginLocation& location : loader::Registry(path).files()) {
    Entry& entry = entries.emplace_back();
    entry.location = location;
    entry.name = location.path.stem();
    if (std::string fault = read_entry(entry); !fault.empty()) faults.push_back(std::move(fault));
    const auto [first, is_new] = first_of_name.try_emplace(entry.name, entries.size() - 1);
    if (is_new) continue;
    Entry& winner = entries[first->second];
    entry.remark = "shadowed by " + winner.location.origin;
    winner.remark += (winner.remark.empty() ? "shadows " : ", ") + location.origin;
  }

  for (auto first = entries.begin(); first != entries.end();) {
    const std::filesystem::path folder = first->location.path.parent_path();
    const auto last =
        std::find_if(first, entries.end(), [&](const Entry& e) { return e.location.path.parent_path() != folder; });
    std::vector<Entry> rows(first, last);
    std::stable_sort(rows.begin(), rows.end(), [](const Entry& a, const Entry& b) { return a.kind < b.kind; });
    TableBuilder table(first->location.origin + ": " + folder.string(), "", rows, rows.size());
    table.text("name", [](const Entry& e) { return e.name; });
    table.text("kind", [](const Entry& e) { return e.kind; });
    table.text("version", [](const Entry& e) { return e.version; });
    table.text("note", [](const Entry& e) { return e.remark; });
    table.text("summary", [](const Entry& e) { return e.summary; });
    write_aligned(out, table.table);
    first = last;
  }
  return faults;
}

void show_plugin(std::ostream& out, const std::string& name, const SearchPath& path) {
  if (name.find('/') != std::string::npos || name.ends_with(".so")) {
    throw Error(Fault::plugin,
                in_quotes(name) + " is a path.\nGive the plugin's name, and pass its folder with --plugin-path.");
  }
  const loader::Registry registry(path);
  const std::optional<loader::Plugin> plugin = registry.find(name);
  if (!plugin) {
    throw Error(Fault::bad_input, fmt::format("there is no plugin called {}.\n{}", in_quotes(name),
                                              suggest(name, registry.names(), "plugins")));
  }
  out << fmt::format("{} {} ({})\n{}\n{}\n", name, plugin->version(), loader::kind_name(plugin->kind()),
                     plugin->summary(), plugin->file().string());
  const std::vector<OptionSpec> options(plugin->options().begin(), plugin->options().end());
  if (options.empty()) {
    out << "\nIt has no options.\n";
    return;
  }
  TableBuilder table("Options", "", options, options.size());
  table.text("name", [](const OptionSpec& o) { return o.name; });
  table.text("in", [](const OptionSpec& o) {
    return o.scope == OptionScope::any ? "" : o.scope == OptionScope::study ? "simulate" : "run";
  });
  table.text("value", allowed_values);
  table.text("default", [](const OptionSpec& o) { return o.fallback != nullptr ? o.fallback : "(required)"; });
  table.text("meaning", [](const OptionSpec& o) { return o.help; });
  write_aligned(out, table.table);
}

}  // namespace lacuna::tools
