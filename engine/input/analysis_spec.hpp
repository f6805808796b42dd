#pragma once

#include <optional>

#include "engine/input/data_spec.hpp"
#include "engine/input/plugin_choice.hpp"

namespace lacuna::engine {

/// A design's role, and the columns whose combinations are its levels.
struct RoleSpec {
  std::string role;
  std::vector<SpecNode> columns;
};

struct CensoringSpec {
  /// Type II: each a count, or a map from level to count.
  std::optional<SpecNode> smallest, largest;
  std::optional<SpecNode> status_column;
  std::vector<std::string> left, right;

  bool is_type_two() const { return smallest || largest; }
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

/// The keys that an analysis and a study share.
struct InferenceSpec {
  int test_type = 2;
  std::optional<std::size_t> draws;
  double confidence = 0.95;
  std::uint64_t seed = 1;

  explicit InferenceSpec(const SpecNode& spec);
};

struct AnalysisSpec {
  DataSpec data;
  std::vector<SpecNode> responses, covariates;
  bool log_transform = false;
  PluginChoice design;
  std::vector<RoleSpec> roles;
  bool estimate_absent = false;
  std::vector<PluginChoice> distributions;
  std::vector<EstimatorChoice> estimators;
  CensoringSpec censoring;
  bool stochastic = false;
  std::optional<SpecNode> noise;
  InferenceSpec inference;
  bool simulated_intervals = false;
  ComparisonSpec comparisons;
  SpecNode root;

  /// Loads the plugins that the spec names. Relative data paths start at `folder`.
  AnalysisSpec(const SpecNode& spec, const std::filesystem::path& folder, const loader::Registry& registry);

  /// Every option with its default filled in, for the result.
  std::vector<Setting> resolved() const;
};

}  // namespace lacuna::engine
