#include "engine/study/study_grid.hpp"

#include <fmt/core.h>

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
  return assumed;
}

StudyGrid::StudyGrid(SpecNode spec, std::optional<std::uint64_t> seed) : spec_(std::move(spec)) {
  if (!spec_.is_map()) spec_.reject("this is not the spec of a study.\nIt needs keys such as design and errors.");
  if (spec_.find("response") != nullptr) spec_.reject("this is the spec of an analysis.\nRun it with `lacuna run`.");
  if (seed) {
    const SpecNode given = scalar_node(std::to_string(*seed));
    entry(spec_, "seed", given) = given;
  }
  if (spec_.find("vary") == nullptr) return;
  vary_ = *spec_.find("vary");
  if (!vary_.is_map()) vary_.reject_type("a map from keys to lists, such as {errors.p: [2, 3]}");
  strides_.resize(vary_.keys.size());
  for (std::size_t k = strides_.size(); k-- > 0;) {
    const SpecNode& path = vary_.keys[k];
    if (path.text == "vary" || path.text.starts_with("vary.") || depth_of(path) >= limits::kYamlDepth) {
      path.reject(in_quotes(path.text) + " cannot be varied.\nName a key of the spec, such as errors.p.");
    }
    strides_[k] = size_;
    size_ *= vary_.items[k].one_or_more().size();
    if (size_ > limits::kScenarios) {
      vary_.reject(
          fmt::format("the grid in vary is past the limit of {} scenarios.\nSplit the study, or list fewer "
                      "values.",
                      limits::kScenarios));
    }
  }
}

const SpecNode& StudyGrid::value_at(std::size_t key, std::size_t scenario) const {
  const SpecNode& values = vary_.items[key];
  return values.is_list() ? values.items[scenario / strides_[key] % values.items.size()] : values;
}

SpecNode StudyGrid::spec_at(std::size_t scenario) const {
  SpecNode spec = spec_;
  // A whole map is set before the keys within it, and the errors before the distribution that defaults to them.
  const auto turn = [&](std::size_t k) {
    return std::pair(vary_.keys[k].text.starts_with("distribution."), depth_of(vary_.keys[k]));
  };
  std::vector<std::size_t> order(strides_.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return turn(a) < turn(b); });
  for (const std::size_t k : order) assign(spec, vary_.keys[k], value_at(k, scenario));
  return spec;
}

std::vector<Setting> StudyGrid::settings_at(std::size_t scenario) const {
  std::vector<Setting> settings;
  for (std::size_t k = 0; k < strides_.size(); ++k)
    settings.push_back({vary_.keys[k].text, value_at(k, scenario).to_json()});
  return settings;
}

std::string StudyGrid::fingerprint() const {
  SpecNode rest = spec_;
  remove_key(rest, "vary");
  remove_key(rest, "seed");
  const SpecNode* seed = spec_.find("seed");
  return fmt::format("{} vary {} seed {}", canonical(rest), vary_.to_json(), seed != nullptr ? seed->text : "1");
}

}  // namespace lacuna::engine
