// How a study's responses are made: plot mean + σ(random effects + error).
#pragma once

#include "engine/fitting/estimator_fit.hpp"
#include "engine/fitting/mixed/block.hpp"
#include "engine/study/scenario/study_layout.hpp"

namespace lacuna::engine {

struct Truth {
  struct Component {
    Grouping groups;
    double variance;  ///< over σ²
  };

  /// `treatments` are the factors of the term that the figures describe, whose levels a plain list follows.
  Truth(const SpecNode& spec, const StudyLayout& layout, const std::vector<std::size_t>& treatments,
        const loader::Registry& registry);

  PluginChoice errors;
  LawPointer law;
  double outlier_fraction = 0, outlier_scale = 1;
  double sigma = 1;
  double pooled_sigma = 1;          ///< σ times the root mean square of the scales, which is what fits estimate
  std::vector<double> plot_means;   ///< for each row
  std::vector<double> plot_scales;  ///< for each row, or empty for ones
  std::vector<Component> components;
  std::optional<RepeatedMeasures> visits;
  Block time_root;  ///< U with U'U the errors' correlations between times; no rows if they are independent

  /// Of a random term, over σ²; 0 if the spec gives it none.
  double variance_of(const Grouping& term) const;
  /// Whether the responses are independent, normal and of one variance.
  bool is_classical() const;
};

/// The terms that `term` and the keys of the truth name.
Formula named_terms(const SpecNode& spec);

}  // namespace lacuna::engine
