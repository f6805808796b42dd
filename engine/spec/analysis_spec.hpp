#pragma once

#include <optional>

#include "engine/spec/censoring_keys.hpp"
#include "engine/spec/data_keys.hpp"
#include "engine/spec/plugin_choice.hpp"
#include "engine/support/inference_settings.hpp"
#include "engine/support/transform.hpp"

namespace lacuna::engine {

/// A design's role, and the columns whose combinations are its levels.
struct RoleSpec {
  std::string role;
  std::vector<SpecNode> columns;
};

struct ContrastSpec {
  std::string label;
  SpecNode weights;
  std::optional<SpecNode> term;
};

struct ComparisonSpec {
  bool asked = false;
  std::string adjust = "tukey";
  std::optional<SpecNode> control;
  std::vector<ContrastSpec> contrasts;
};

/// Reads the keys that an analysis and a study share: `tests`, `intervals`, `confidence` and `seed`.
InferenceSettings read_inference(const SpecNode& spec);

struct AnalysisSpec {
  DataSpec data;
  std::vector<SpecNode> responses, covariates;
  Transform transform;
  PluginChoice design;
  std::vector<RoleSpec> roles;
  bool estimate_absent = false;
  std::vector<PluginChoice> distributions;
  std::vector<EstimatorChoice> estimators;
  CensoringSpec censoring;
  bool stochastic = false;
  std::optional<SpecNode> noise;
  InferenceSettings inference;
  ComparisonSpec comparisons;
  SpecNode root;

  /// Loads the plugins that the spec names. Relative data paths start at `folder`.
  AnalysisSpec(const SpecNode& spec, const std::filesystem::path& folder, const loader::Registry& registry);

  /// Every option with its default filled in, for the result.
  std::vector<Setting> resolved() const;
};

}  // namespace lacuna::engine
