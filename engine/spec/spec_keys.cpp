#include "engine/spec/spec_keys.hpp"

#include <algorithm>

#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// A caller's argument has no line, so messages give its name.
void place_in(SpecNode& node, const std::shared_ptr<const std::string>& argument) {
  node.file = argument;
  node.line = node.column = 0;
  for (SpecNode& key : node.keys) place_in(key, argument);
  for (SpecNode& item : node.items) place_in(item, argument);
}

/// For the keys of a map, or of the maps in a list. Deeper keys are the user's own levels and columns.
void hyphenate_keys(SpecNode& node) {
  for (std::size_t i = 0; i < node.items.size(); ++i) {
    if (node.is_list()) {
      hyphenate_keys(node.items[i]);
      continue;
    }
    std::string& key = node.keys[i].text;
    const std::string typed = key;
    std::replace(key.begin(), key.end(), '_', '-');
    const auto is_same = [&key](const SpecNode& other) { return other.text == key; };
    if (std::count_if(node.keys.begin(), node.keys.end(), is_same) > 1)
      node.keys[i].reject("the key " + in_quotes(typed) + " is given twice, with _ and with -.\nKeep one of them.");
  }
}

bool has_columns_as_keys(const std::string& key) { return key == "components" || key == "censoring"; }

}  // namespace

SpecNode with_keys(SpecNode spec, const std::string& keys) {
  if (keys.empty()) return spec;
  SpecNode given = parse_spec(keys, "arguments");
  if (!given.is_map()) given.reject_type("a map of keys");
  if (spec.kind == SpecNode::Kind::empty) {
    spec.kind = SpecNode::Kind::map;
    spec.file = given.file;
  }
  if (!spec.is_map()) spec.reject_type("a map of keys");

  for (std::size_t i = 0; i < given.keys.size(); ++i) {
    const auto argument = std::make_shared<const std::string>("argument " + shorten(given.keys[i].text));
    place_in(given.keys[i], argument);
    place_in(given.items[i], argument);
  }
  hyphenate_keys(given);
  for (std::size_t i = 0; i < given.keys.size(); ++i) {
    SpecNode& key = given.keys[i];
    if (!has_columns_as_keys(key.text)) hyphenate_keys(given.items[i]);
    if (const SpecNode* own = spec.find(key.text)) {
      spec.items[own - spec.items.data()] = std::move(given.items[i]);
    } else {
      spec.keys.push_back(std::move(key));
      spec.items.push_back(std::move(given.items[i]));
    }
  }
  return spec;
}

}  // namespace lacuna::engine
