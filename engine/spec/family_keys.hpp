// A `distribution` that is a family of counts or proportions, and the keys that go with it.
#pragma once

#include "engine/spec/plugin_choice.hpp"
#include "plugins/loader/guarded_family.hpp"

namespace lacuna::engine {

struct FamilyKeys {
  /// Takes the choice of a plugin that is a family. It refuses the keys of `spec` that make no sense with one.
  FamilyKeys(const SpecNode& spec, PluginChoice chosen);

  PluginChoice choice;
  std::shared_ptr<const loader::GuardedFamily> family;
  /// The `total` or the `exposure`: none, one for all the responses, or one for each.
  std::vector<SpecNode> sizes;

  const char* size_key() const { return family->has_totals() ? "total" : "exposure"; }
  /// Null if there is none.
  const SpecNode* size_of(std::size_t response) const {
    return sizes.empty() ? nullptr : &sizes[sizes.size() > 1 ? response : 0];
  }
  /// Null unless the size is a column.
  const SpecNode* size_column(std::size_t response) const;

  /// The fit is iterated least squares, so this refuses any other estimator, and gives that one its own label.
  void adopt(std::vector<EstimatorChoice>& estimators) const;
};

/// If `distribution` is a family, this returns it and leaves the working model's normal law in its place.
/// `key` is where the spec names it: under distribution, or a study's errors.
std::optional<FamilyKeys> take_family(const SpecNode& spec, PluginChoice& distribution,
                                      const loader::Registry& registry, std::string_view key = "distribution");

}  // namespace lacuna::engine
