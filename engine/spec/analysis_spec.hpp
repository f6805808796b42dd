#pragma once

#include <optional>

#include "engine/spec/censoring_keys.hpp"
#include "engine/spec/comparison_keys.hpp"
#include "engine/spec/covariate_keys.hpp"
#include "engine/spec/data_keys.hpp"
#include "engine/spec/error_keys.hpp"
#include "engine/spec/family_keys.hpp"
#include "engine/spec/roles.hpp"
#include "engine/support/inference_settings.hpp"
#include "engine/support/transform.hpp"

namespace lacuna::engine {

/// Reads the keys that an analysis and a study share: `tests`, `intervals`, `confidence` and `seed`.
InferenceSettings read_inference(const SpecNode& spec);

struct AnalysisSpec {
  DataSpec data;
  std::vector<SpecNode> responses;
  Transform transform;
  PluginChoice design;
  ErrorKeys error_keys;
  CovariateKeys covariates;
  std::vector<RoleSpec> roles;  ///< one for each of the experiment's factors
  bool estimate_absent = false;
  std::vector<PluginChoice> distributions;
  /// With a family, `distributions` has only the normal law of its working model, and `transform` is its link.
  std::optional<FamilyKeys> family;
  std::vector<EstimatorChoice> estimators;
  CensoringSpec censoring;
  bool stochastic = false;
  std::optional<SpecNode> noise;
  InferenceSettings inference;
  ComparisonSpec comparisons;
  SpecNode root;

  /// Loads the plugins that the spec names. Relative data paths start at `folder`.
  AnalysisSpec(const SpecNode& spec, const std::filesystem::path& folder, const loader::Registry& registry);

  /// The terms whose factors need no role in the design.
  Formula other_terms() const;
  /// Reads `covariates` again, now that the header shows which entries are columns' names.
  void match_header(const DataFile& file);

  /// Every option with its default filled in, for the result.
  std::vector<Setting> resolved() const;

 private:
  void read_distributions(const loader::Registry& registry);
  void add_slope_columns();
};

}  // namespace lacuna::engine
