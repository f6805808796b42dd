#include "engine/spec/censoring_keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

const SpecNode* value_for(const std::optional<SpecNode>& node, const std::vector<SpecNode>& responses,
                          std::size_t response) {
  if (!node) return nullptr;
  if (node->is_list()) {
    if (node->items.size() != responses.size())
      node->reject_type(fmt::format("one value, or one for each of the {}", count_of(responses.size(), "response")));
    return &node->items[response];
  }
  if (!node->is_map()) return &*node;
  const SpecNode* found = nullptr;
  for (std::size_t k = 0; k < node->keys.size(); ++k) {
    const SpecNode& key = node->keys[k];
    if (key.text == responses[response].text) found = &node->items[k];
    if (std::any_of(responses.begin(), responses.end(), [&](const SpecNode& r) { return r.text == key.text; }))
      continue;
    std::vector<std::string> names(responses.size());
    std::transform(responses.begin(), responses.end(), names.begin(), [](const SpecNode& r) { return r.text; });
    key.reject(fmt::format("{} is not a response.\n{}", in_quotes(key.text), suggest(key.text, names, "responses")));
  }
  return found;
}

}  // namespace

ResponseBounds CensoringSpec::of(const std::vector<SpecNode>& responses, std::size_t response) const {
  const ResponseBounds bounds{value_for(status_column, responses, response),
                              value_for(limit_column, responses, response), value_for(below, responses, response),
                              value_for(above, responses, response)};
  const double lower = bounds.below != nullptr ? bounds.below->as_number() : -HUGE_VAL;
  if (bounds.above != nullptr && bounds.above->as_number() <= lower) bounds.above->reject_type("greater than below");
  return bounds;
}

CensoringSpec read_censoring(const SpecNode& node) {
  node.allow_keys({"smallest", "largest", "column", "left", "right", "limit", "below", "above"});
  CensoringSpec spec{node.optional("smallest"),
                     node.optional("largest"),
                     node.optional("column"),
                     node.optional("limit"),
                     node.optional("below"),
                     node.optional("above"),
                     {},
                     {}};
  for (const auto& counts : {spec.smallest, spec.largest}) {
    if (!counts) continue;
    if (counts->is_list()) counts->reject_type("a count, or a map such as {A: 1, B: 2}");
    for (const SpecNode& count : counts->is_map() ? counts->items : std::vector{*counts})
      count.as_count(0, limits::kRows);
  }
  if (const SpecNode* left = node.find("left")) spec.left = left->as_texts();
  if (const SpecNode* right = node.find("right")) spec.right = right->as_texts();
  const bool has_markers = !spec.left.empty() || !spec.right.empty();
  if (spec.status_column.has_value() != has_markers) {
    node.reject("censoring by status needs a column and its markers.\nWrite {column: status, right: [0], left: [ND]}.");
  }
  if (spec.is_type_two() && (has_markers || spec.limit_column || spec.below || spec.above))
    node.reject(fmt::format("censoring has both counts and {}.\nKeep one of them.",
                            has_markers ? "a status column" : "limits"));
  return spec;
}

}  // namespace lacuna::engine
