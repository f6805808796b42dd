#include "engine/spec/censoring_keys.hpp"

#include "engine/support/limits.hpp"

namespace lacuna::engine {

CensoringSpec read_censoring(const SpecNode& node) {
  node.allow_keys({"smallest", "largest", "column", "left", "right"});
  CensoringSpec spec{node.optional("smallest"), node.optional("largest"), node.optional("column"), {}, {}};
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
  if (has_markers) spec.status_column->as_text();
  if (has_markers && spec.is_type_two())
    node.reject("censoring has both counts and a status column.\nKeep one of them.");
  return spec;
}

}  // namespace lacuna::engine
