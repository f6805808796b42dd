#include "engine/study/study_grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "engine/spec/plugin_choice.hpp"
#include "engine/support/json_writer.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

void remove_key(SpecNode& map, const std::string& key) {
  const SpecNode* value = map.find(key);
  if (value == nullptr) return;
  const auto position = value - map.items.data();
  map.keys.erase(map.keys.begin() + position);
  map.items.erase(map.items.begin() + position);
}

/// The value under `key`, added if need be. A bare name first becomes the map {name: ...}.
SpecNode& entry(SpecNode& parent, const std::string& key, const SpecNode& at) {
  if (parent.is_list()) {
    for (SpecNode& item : parent.items) {
      const SpecNode* label = item.find("label") != nullptr ? item.find("label") : item.find("name");
      if ((label != nullptr ? label->text : item.text) == key) return item;
    }
    at.reject(fmt::format("{} lists nothing called {}.\nName an estimator by its label, or vary the whole list.",
                          parent.name, in_quotes(key)));
  }
  if (parent.is_scalar()) {
    parent.items = {parent};
    parent.keys = {scalar_node("name", parent)};
    parent.text.clear();
  }
  parent.kind = SpecNode::Kind::map;
  if (const SpecNode* found = parent.find(key)) return parent.items[found - parent.items.data()];
  parent.keys.push_back(scalar_node(key, at));
  SpecNode& added = parent.items.emplace_back(scalar_node("", at));
  added.kind = SpecNode::Kind::empty;
  added.name = key;
  return added;
}

std::size_t depth_of(const SpecNode& path) {
  return static_cast<std::size_t>(std::count(path.text.begin(), path.text.end(), '.'));
}

std::string canonical(const SpecNode& node) {
  if (node.items.empty()) return node.to_json();
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < node.items.size(); ++i) {
    parts.push_back((node.is_map() ? json_string(node.keys[i].text) + ":" : "") + canonical(node.items[i]));
  }
  if (node.is_list()) return "[" + join(parts, ",") + "]";
  std::sort(parts.begin(), parts.end());
  return "{" + join(parts, ",") + "}";
}

}  // namespace

void assign(SpecNode& spec, const SpecNode& path, const SpecNode& value) {
  if (path.text.starts_with("distribution.") && spec.find("distribution") == nullptr) {
    SpecNode assumed = default_distribution(spec);
    entry(spec, "distribution", path) = std::move(assumed);
  }
  SpecNode* node = &spec;
  for (std::size_t start = 0; start <= path.text.size();) {
    const std::size_t end = std::min(path.text.find('.', start), path.text.size());
    node = &entry(*node, path.text.substr(start, end - start), path);
    start = end + 1;
  }
  *node = value;
}

SpecNode default_distribution(const SpecNode& spec) {
  SpecNode assumed = spec.find("errors") != nullptr ? *spec.find("errors") : scalar_node("normal", spec);
  remove_key(assumed, "outliers");
  remove_key(assumed, "log-normal");
  return assumed;
}

StudyGrid::StudyGrid(SpecNode spec, std::optional<std::uint64_t> seed) : spec_(std::move(spec)) {
  if (!spec_.is_map()) spec_.reject("this is not the spec of a study.\nIt needs keys such as design and errors.");
  if (spec_.find("response") != nullptr) spec_.reject("this is the spec of an analysis.\nRun it with `lacuna run`.");
  if (seed) {
    const SpecNode given = scalar_node(std::to_string(*seed));
    entry(spec_, "seed", given) = given;
  }
  const SpecNode* entries = spec_.find("scenarios");
  if (entries == nullptr) {
    add_part(spec_);
    return;
  }
  if (!entries->is_list() || entries->items.empty())
    entries->reject_type("a list of maps, each with the keys that it replaces");
  for (const SpecNode& given : entries->items) add_entry(given, seed);
}

void StudyGrid::add_entry(const SpecNode& given, std::optional<std::uint64_t> seed) {
  if (!given.is_map()) given.reject_type("a map of the keys that it replaces, such as {label: few, missing: 2}");
  SpecNode spec = spec_;
  remove_key(spec, "scenarios");
  for (std::size_t k = 0; k < given.keys.size(); ++k) {
    const SpecNode& key = given.keys[k];
    if (key.text == "scenarios") key.reject("an entry cannot list scenarios of its own.\nGive it vary.");
    if (key.text == "label" || (key.text == "seed" && seed)) continue;
    remove_key(spec, key.text);
    if (given.items[k].kind != SpecNode::Kind::empty) entry(spec, key.text, key) = given.items[k];
  }
  const SpecNode* label = given.find("label");
  const std::string name = label != nullptr ? label->as_text() : fmt::format("entry {}", parts_.size() + 1);
  add_part(std::move(spec)).label = json_string(name);
}

StudyGrid::Part& StudyGrid::add_part(SpecNode spec) {
  SpecNode vary = spec.optional("vary").value_or(SpecNode());
  if (spec.find("vary") != nullptr && !vary.is_map())
    vary.reject_type("a map from keys to lists, such as {errors.p: [2, 3]}");
  Part& part = parts_.emplace_back(Part{std::move(spec), std::move(vary), size_});
  const auto check_size = [&](std::uint64_t count, const SpecNode& at) {
    if (part.first + count <= limits::kScenarios) return;
    at.reject(fmt::format("the grid is past the limit of {} scenarios.\nSplit the study, or list fewer values.",
                          limits::kScenarios));
  };
  std::size_t count = 1;
  check_size(count, part.spec);
  part.strides.resize(part.vary.keys.size());
  for (std::size_t k = part.strides.size(); k-- > 0;) {
    const SpecNode& path = part.vary.keys[k];
    const std::string top = path.text.substr(0, path.text.find('.'));
    if (top == "vary" || top == "scenarios" || depth_of(path) >= limits::kYamlDepth)
      path.reject(in_quotes(path.text) + " cannot be varied.\nName a key of the spec, such as errors.p.");
    part.strides[k] = count;
    const std::size_t values = part.vary.items[k].one_or_more().size();
    check_size(std::uint64_t{count} * values, part.vary);
    count *= values;
  }
  for (const SpecNode& path : part.vary.keys) {
    if (std::find(varied_.begin(), varied_.end(), path.text) == varied_.end()) varied_.push_back(path.text);
  }
  size_ += count;
  return part;
}

const StudyGrid::Part& StudyGrid::part_of(std::size_t scenario) const {
  return *(std::ranges::upper_bound(parts_, scenario, {}, &Part::first) - 1);
}

const SpecNode& StudyGrid::Part::value_at(std::size_t key, std::size_t scenario) const {
  const SpecNode& values = vary.items[key];
  return values.is_list() ? values.items[(scenario - first) / strides[key] % values.items.size()] : values;
}

SpecNode StudyGrid::spec_at(std::size_t scenario) const {
  const Part& part = part_of(scenario);
  SpecNode spec = part.spec;
  // A whole map is set before the keys within it, and the errors before the distribution that defaults to them.
  const auto turn = [&](std::size_t k) {
    return std::pair(part.vary.keys[k].text.starts_with("distribution."), depth_of(part.vary.keys[k]));
  };
  std::vector<std::size_t> order(part.strides.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return turn(a) < turn(b); });
  for (const std::size_t k : order) assign(spec, part.vary.keys[k], part.value_at(k, scenario));
  return spec;
}

std::vector<Setting> StudyGrid::settings_at(std::size_t scenario) const {
  const Part& part = part_of(scenario);
  std::vector<Setting> settings;
  if (!part.label.empty()) settings.push_back({"label", part.label});
  for (const std::string& path : varied_) {
    const SpecNode* values = part.vary.find(path);
    settings.push_back(
        {path, values != nullptr ? part.value_at(values - part.vary.items.data(), scenario).to_json() : "null"});
  }
  return settings;
}

std::string StudyGrid::fingerprint() const {
  SpecNode rest = spec_;
  remove_key(rest, "vary");
  remove_key(rest, "seed");
  std::string text = canonical(rest);
  for (const Part& part : parts_) {
    const SpecNode* seed = part.spec.find("seed");
    text += fmt::format(" vary {} seed {}", part.vary.to_json(), seed != nullptr ? seed->text : "1");
  }
  return text;
}

}  // namespace lacuna::engine
