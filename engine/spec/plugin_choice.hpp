// A plugin that a spec names, with its options checked against its descriptor.
#pragma once

#include <lacuna/engine/values.hpp>
#include <list>

#include "engine/spec/spec_node.hpp"
#include "plugins/loader/law_family.hpp"
#include "plugins/loader/loaded_estimator.hpp"
#include "plugins/loader/registry.hpp"

namespace lacuna::engine {

/// Whether the option names columns.
bool is_role(const OptionSpec& option);
/// Whether it is a role that is written as a formula. Its checked value is a list of terms, each a list of columns.
bool is_formula(const OptionSpec& option);
/// The words that an option of type `choice` allows.
std::vector<std::string> choices_of(const OptionSpec& option);

/// What a plugin's `Options::reject` throws: the values are at fault, and the plugin is not.
struct RejectedOptions : Error {
  RejectedOptions(const SpecNode& at, const std::string& message)
      : Error(Fault::bad_input, at.place() + ": " + message) {}
};

class OptionValues final : public Options {
 public:
  struct Entry {
    const OptionSpec* spec;
    SpecNode node;
  };

  /// The nodes must have passed their checks.
  explicit OptionValues(std::vector<Entry> entries);

  const Value& value(Text name) const override;
  [[noreturn]] void reject(Text name, Text message) const override;

  const std::vector<Entry>& entries() const { return entries_; }
  std::vector<Setting> settings() const;

 private:
  Value convert(const SpecNode& node);
  std::size_t index(Text name) const;

  std::vector<Entry> entries_;
  std::vector<Value> values_;
  std::list<std::vector<Value>> lists_;
};

struct PluginChoice {
  loader::Plugin plugin;
  std::shared_ptr<const OptionValues> options;
  SpecNode node;
  /// The options whose value is `auto`.
  std::vector<const OptionSpec*> estimated_shapes;

  PluginUse use() const { return {plugin.name(), loader::kind_name(plugin.kind()), plugin.version()}; }
  /// The name and options, and any `extra` settings, as a JSON object.
  std::string to_json(const std::vector<Setting>& extra = {}) const;

  /// Takes a value for each estimated shape.
  std::shared_ptr<const OptionValues> options_with_shapes(In values) const;
  std::shared_ptr<const loader::GuardedLaw> make_law() const;
  loader::LawFamily law_family() const;
};

/// Reads a bare name, or a map of `name` and options. `engine_keys` are left for the caller to read.
PluginChoice choose_plugin(const SpecNode& node, PluginKind kind, OptionScope scope, const loader::Registry& registry,
                           const std::vector<std::string>& engine_keys = {});
/// The same, for a plugin that is already loaded.
PluginChoice configure_plugin(const loader::Plugin& plugin, const SpecNode& node, OptionScope scope,
                              const std::vector<std::string>& engine_keys = {});

struct EstimatorChoice : loader::LoadedEstimator {
  PluginChoice choice;
  std::string label;

  explicit EstimatorChoice(PluginChoice chosen);
};

/// Reads the spec's `estimators`, `ls` by default, and gives each its own label.
std::vector<EstimatorChoice> choose_estimators(const SpecNode& spec, const loader::Registry& registry);
std::string estimators_json(const std::vector<EstimatorChoice>& estimators);
/// The first estimator that maximizes a likelihood, or else `em-ml`.
EstimatorChoice likelihood_estimator(const std::vector<EstimatorChoice>& estimators, const loader::Registry& registry);

/// A scalar that stands where `at` does, for a default.
SpecNode scalar_node(const std::string& text, const SpecNode& at = {});
void add_use(std::vector<PluginUse>& uses, const PluginChoice& choice);
std::string json_object(const std::vector<Setting>& settings);

}  // namespace lacuna::engine
