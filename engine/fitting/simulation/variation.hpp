// How responses vary about their means. A study's samples and a Monte Carlo test's draws are both made here.
#pragma once

#include "engine/linalg/matrix.hpp"
#include "engine/model/variance_term.hpp"
#include "plugins/loader/guarded_family.hpp"
#include "plugins/loader/guarded_law.hpp"

namespace lacuna::engine {

using LawPointer = std::shared_ptr<const loader::GuardedLaw>;

/// A variance term with values for its parameters.
struct TermRoots {
  const VarianceTerm* term;
  /// For each group, the U with U'U = Σ over all the levels of each axis; with no axis, the standard deviation.
  /// A group with none has no variation.
  std::vector<std::vector<linalg::Matrix>> groups;
};

/// In units of σ. Correlations and scales act about the law's mean, so that they move no expected response.
struct Variation {
  LawPointer law;
  std::optional<TermRoots> correlated_errors;
  bool is_log_normal = false;  ///< the law is normal, and the errors are its exponentials, with mean 0 and variance 1
  double outlier_fraction = 0, outlier_scale = 1;
  std::vector<double> scales;  ///< of each row's error; empty for ones
  std::vector<TermRoots> random;
  /// If there is one, its values take the place of the errors.
  const loader::GuardedFamily* family = nullptr;
  double inverse_shape = 0;

  void draw_errors(RandomStream& errors, RandomStream& outliers, Out values) const;
  void add_random_effects(RandomStream& source, Out values) const;
  /// Replaces each linear predictor by a value of the family. A row whose size is NaN gets 0.
  void draw_values(RandomStream& source, In sizes, double dispersion, Out predictors) const;
};

}  // namespace lacuna::engine
