// Maximizes Σ log f(z) − m·log σ over β and σ, where m is d for the adjusted likelihood and A for the plain one.
//
// Every step replaces log f by a parabola with the right slope at z and the curvature −w, and maximizes that exactly.
// With the law's EM weights it is the EM step; with w = ψ' it is Newton's; a blend gives a step between them.
#pragma once

#include <memory>
#include <vector>

#include "objective.hpp"

namespace em_ml {

/// A model with its solver and current estimates.
struct ModelFit {
  explicit ModelFit(const lacuna::Model& fitted);

  const lacuna::Model& model;
  std::unique_ptr<lacuna::Solver> solver;
  std::vector<double> beta;
  double sigma = 0;
  double objective = 0;
  int iterations = 0;
  lacuna::FitStatus status = lacuna::FitStatus::converged;
  std::vector<double> k, step, cross_wz, cross_a;  ///< scratch
};

class Ascent {
 public:
  Ascent(const lacuna::ErrorDistribution& law, std::size_t rows, int max_iterations);

  void set_sample(const lacuna::Sample& sample, In upper);

  void start_from_least_squares(ModelFit& fit, double error_df);
  void start_from(ModelFit& fit, const ModelFit& smaller);
  /// Climbs from the current estimates. The status is `refused` if σ collapses.
  void climb(ModelFit& fit, double m);

  /// Moves to a fit's estimates, and factors the information for β: the observed, or the expected if the law has a
  /// kink. Returns false if that is not positive definite.
  bool factor_information(ModelFit& fit);
  /// After `factor_information`: sets `fit.k` to −dβ/dσ, and returns the information for log σ given β.
  double scale_information(ModelFit& fit, double m);
  In slopes() const { return slope_; }

  void safe_weights(const ModelFit& fit, Out weights);

 private:
  /// z becomes `stretch`·z − Xδ, and σ becomes σ/`stretch`. δ is in `ModelFit::step`, and Xδ in `shift_`.
  struct Step {
    double stretch = 1;
    double size = 0;
    double gain = 0;  ///< the objective's slope along the step; found only for a rounded kink
  };
  enum class Outcome { moved, converged, rejected };

  void ascend(ModelFit& fit, double m);
  double move_to(const ModelFit& fit);
  bool propose(ModelFit& fit, In weights, double blend, double m, Step& step);
  Outcome try_step(ModelFit& fit, double m, double blend, bool concave);
  bool accept(ModelFit& fit, double m, const Step& step, double fraction);
  double try_half_sigma(ModelFit& fit, double m);
  double typical_deviation();

  Objective objective_;
  lacuna::Moments moments_;
  int max_iterations_;
  In y_;
  bool has_safe_weights_ = false;
  double least_gain_ = 0;  ///< at which the ascent of a rounded kink stops
  double expected_scale_information_ = 0;
  std::vector<double> z_, trial_, psi_, slope_, safe_, blended_, weighted_z_, intercepts_, shift_;
};

}  // namespace em_ml
