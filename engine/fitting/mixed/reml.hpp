// Maximizes ℓ = −½[log|V| + log|X'V⁻¹X| + y'Py] over θ. Its score is ½[y'PVᵢPy − tr(PVᵢ)].
#pragma once

#include <cmath>

#include "engine/fitting/mixed/variance_model.hpp"

namespace lacuna::engine {

class Reml {
 public:
  struct Search {
    /// Parameters in this range keep their starting values.
    std::size_t first_held = 0, held = 0;
    /// It stops when ℓ can gain no more than this, or cannot come near `ceiling`.
    double tolerance = 1e-15, ceiling = -HUGE_VAL;
    int iterations = 200;
    /// Whether the start may be far off in scale.
    bool is_cold = true;
  };

  /// Under a restriction, X is the smaller model. Both must outlive this.
  explicit Reml(VarianceModel& model, Restriction* restriction = nullptr) : model_(model), restriction_(restriction) {}

  void set_response(In y) { y_.set_column(y); }
  const Block& response() const { return y_; }
  /// Returns false unless V is positive definite there.
  bool move_to(In theta);
  /// Returns whether it converged. The model is left at the last θ.
  bool maximize(std::vector<double> theta, const Search& search);

  int iterations() const { return iterations_; }
  double log_likelihood() const { return log_likelihood_; }
  /// (β, u) in the equations' columns, and y − Xβ − Zu.
  const Block& solution() const { return solution_; }
  In residuals() const { return residuals_.values(); }

  /// tr(PVᵢ).
  const std::vector<double>& traces();
  /// ½y'PVᵢPVⱼPy.
  const Block& average_information();
  /// ½tr(PVᵢPVⱼ), where V is a sum of variances.
  Block expected_information();
  /// The rows that `expected_information` multiplies by P.
  std::size_t expected_information_cost() const;
  /// The negative Hessian of ℓ.
  Block observed_information();
  /// A change in θᵢ for a forward difference: small beside its standard error, and large beside rounding.
  double small_step(std::size_t i);

 private:
  const std::vector<double>& score();
  bool is_held(std::size_t i) const { return i - search_.first_held < search_.held; }
  bool respect_bounds();
  /// Fellner and Schall's θᵢ·y'PVᵢPy/tr(PVᵢ). Returns the largest ratio's distance from 1.
  double rescale();
  std::vector<double> newton_step(const Block& information);
  bool climb(const std::vector<double>& step);

  VarianceModel& model_;
  Restriction* restriction_;
  Search search_;
  int iterations_ = 0;
  double log_likelihood_ = 0;
  bool has_score_ = false, has_average_ = false;
  std::vector<double> bounds_, traces_, forms_, score_;
  Block y_, projected_y_, solution_, residuals_, average_, variates_, projected_, column_;
};

}  // namespace lacuna::engine
