// What a fit says of its variances, in the response's units. It is empty where there is one variance.
#pragma once

#include "engine/fitting/uncertainty.hpp"

namespace lacuna::engine {

/// An error variance that shares its rows with others can run to 0, and is held at this share of the largest.
inline constexpr double kGroupFloor = 1e-4;

struct VarianceEstimates {
  struct Component {
    std::string name;
    double variance = kNull, se = kNull;
    /// The variance plus `offset` is nearly a scaled χ², as a mean square is. It is 0 for the residual.
    double offset = 0;
    bool on_bound = false;
    /// Twice what the restricted likelihood loses without the term; NaN if that fit fails, or for the residual.
    double deviance = kNull;
    std::size_t dropped = 1;  ///< the parameters that go with the term: its variance, and its correlations
    std::string level = {};   ///< of a field's `by`
  };
  struct Effect {
    std::string term, level;
    double estimate, se;
  };
  /// Of one group or time; NaN for one with no rows.
  struct ErrorVariance {
    std::string level;
    double variance;
    bool on_floor;
    std::string group;  ///< the level of `by`, for a time
  };
  struct Correlation {
    std::string first, second;
    double estimate;
    std::string group = {};
  };
  /// Of a covariance structure, along one axis.
  struct Parameter {
    std::string axis, group, label;
    double estimate, se;
    bool on_bound;
  };

  /// Of each random term or slope, and then of the residual if there is one such variance.
  std::vector<Component> components;

  // The rest, and the components' deviances, are there only in full.
  std::optional<DfRule> df_rule;
  std::size_t parameters = 0;
  double restricted_log_likelihood = kNull;  ///< NaN unless the fit maximized it
  double heritability = kNull;               ///< of the first random treatment term
  std::vector<Effect> effects;
  std::vector<ErrorVariance> error_variances;
  std::vector<Correlation> correlations, random_correlations;
  std::vector<Parameter> structure_parameters;
  std::vector<std::string> singular_terms;  ///< whose slopes' covariance is singular
  std::vector<double> field_effects;        ///< predicted for each row of the table, if there is a field
};

}  // namespace lacuna::engine
