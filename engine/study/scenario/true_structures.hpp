// The keys that make a study's errors correlated: `visits`, `slopes` and `field`.
#pragma once

#include "engine/fitting/simulation/variation.hpp"
#include "engine/study/scenario/study_layout.hpp"

namespace lacuna::engine {

/// The columns that those keys name.
Formula structure_terms(const SpecNode& spec);

/// A term, and the U with U'U = Σ along each of its axes, in units of σ.
struct TrueTerm {
  VarianceTerm term;
  std::vector<linalg::Matrix> roots = {};  ///< none for visits that are independent
  std::vector<double> variances = {};      ///< one for each component
};

// Each takes the whole spec, since its columns default to those of `repeated` or `spatial`.
TrueTerm read_true_visits(const SpecNode& spec, const StudyLayout& layout, const loader::Registry& registry);
TrueTerm read_true_slopes(const SpecNode& spec, const StudyLayout& layout);
TrueTerm read_true_field(const SpecNode& spec, const StudyLayout& layout, const loader::Registry& registry);

}  // namespace lacuna::engine
