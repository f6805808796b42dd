#include "engine/spec/family_keys.hpp"

#include <fmt/format.h>

#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

constexpr std::array<std::pair<const char*, const char*>, 5> kKeysOfErrors{{
    {"transform", "its link already sets the scale"},
    {"censoring", "it takes only exact values"},
    {"fill", "it takes holes as they are"},
    {"sigma", "its variance follows from its mean and its dispersion"},
    {"scales", "its variance follows from its mean and its dispersion"},
}};

void refuse_keys_of_errors(const SpecNode& spec, const std::string& name) {
  for (const auto& [key, reason] : kKeysOfErrors) {
    const SpecNode* node = spec.find(key);
    if (node != nullptr && node->text != "none")
      node->reject(fmt::format("{0} does not go with {1}, because {2}.\nRemove {0}.", key, name, reason));
  }
}

/// These keys give the errors several variances, or none.
void refuse_lost_dispersion(const SpecNode& spec, const std::string& name, bool is_fixed) {
  const SpecNode* spatial = spec.find("spatial");
  if (const SpecNode* nugget = spatial != nullptr ? spatial->find("nugget") : nullptr;
      nugget != nullptr && !nugget->as_flag())
    nugget->reject(
        fmt::format("under {} each plot varies about its mean, and that is the nugget.\nRemove nugget.", name));
  if (const SpecNode* variances = spec.find("variances"); variances != nullptr && is_fixed)
    variances->reject(
        "variances estimates a dispersion for each level, and the spec fixes it.\nRemove one of the two.");
}

}  // namespace

FamilyKeys::FamilyKeys(const SpecNode& spec, PluginChoice chosen)
    : choice(std::move(chosen)), family(std::make_shared<loader::GuardedFamily>(choice.plugin, choice.options)) {
  refuse_keys_of_errors(spec, family->name());
  if (const SpecNode* other = spec.find(family->has_totals() ? "exposure" : "total")) {
    other->reject(
        family->has_totals()
            ? fmt::format("{} takes a total, and no exposure.\nUse total, or distribution: poisson.", family->name())
            : fmt::format("{} takes an exposure, and no total.\nUse exposure, or distribution: binomial.",
                          family->name()));
  }
  const SpecNode* given = spec.find(size_key());
  if (given == nullptr) return;
  for (const SpecNode* size : given->one_or_more()) {
    sizes.push_back(*size);
    if (!plain_number(size->as_text())) continue;
    family->has_totals() && family->is_discrete() ? void(size->as_whole(1, 1'000'000'000'000))
                                                  : void(size->as_number(1e-30, 1e30));
  }
  const SpecNode* responses = spec.find("response");
  if (sizes.size() != 1 && (responses == nullptr || sizes.size() != responses->one_or_more().size()))
    given->reject_type("a column or a number, or a list with one for each response");
}

const SpecNode* FamilyKeys::size_column(std::size_t response) const {
  const SpecNode* size = size_of(response);
  return size != nullptr && !plain_number(size->text) ? size : nullptr;
}

void FamilyKeys::adopt(std::vector<EstimatorChoice>& estimators) const {
  for (const EstimatorChoice& estimator : estimators) {
    if (estimator.plugin.name() == "ls" && &estimator == estimators.data()) continue;
    estimator.choice.node.reject(
        fmt::format("{} fits errors that are added to a mean, and {} has none: it is fitted by pseudo-likelihood.\n"
                    "Remove estimators.",
                    estimator.plugin.name(), family->name()));
  }
  if (estimators[0].label == "ls") estimators[0].label = "pseudo-likelihood";
}

std::optional<FamilyKeys> take_family(const SpecNode& spec, PluginChoice& distribution,
                                      const loader::Registry& registry, std::string_view key) {
  if (!distribution.plugin.is_family()) {
    if (const SpecNode* total = spec.find("total"))
      total->reject(fmt::format("total is what a count of successes is out of.\nAdd {}: binomial, or remove it.", key));
    if (const SpecNode* exposure = spec.find("exposure"))
      exposure->reject(fmt::format("exposure belongs to counts.\nAdd {}: poisson, or remove it.", key));
    return std::nullopt;
  }
  FamilyKeys keys(spec, distribution);
  if (key == "distribution") refuse_lost_dispersion(spec, keys.family->name(), !std::isnan(keys.family->dispersion()));
  distribution =
      choose_plugin(scalar_node("normal", keys.choice.node), PluginKind::distribution, OptionScope::any, registry);
  return keys;
}

}  // namespace lacuna::engine
