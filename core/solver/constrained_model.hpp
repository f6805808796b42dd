#pragma once

#include <vector>

#include "core/solver/linear_model.hpp"

namespace lacuna::core {

/// A model under Cβ = 0. The rows of C are estimable, leave the constant free, and may be redundant.
class ConstrainedModel final : public Model {
 public:
  /// `constraints` holds one row of C after another. A row counts as zero when its variance is negligible beside
  /// its entry in `norms`; empty `norms` compares each with its own variance. The base must outlive this.
  ConstrainedModel(const LinearModel& base, std::vector<double> constraints, In norms);

  /// Refuses a size that would not fit in memory.
  static void check_size(const LinearModel& base, std::size_t constraints);

  std::size_t rows() const override { return base_.rows(); }
  std::size_t coefficients() const override { return base_.coefficients(); }
  std::size_t rank() const override { return base_.rank() - unweighted_.variance.rank(); }
  void predict(In beta, Out fitted) const override { base_.predict(beta, fitted); }
  void cross(In v, Out result) const override { base_.cross(v, result); }
  void add_constant(double shift, Out beta) const override { base_.add_constant(shift, beta); }
  Span<const Level> cells() const override { return {}; }
  Solver* new_solver() const override;

  /// Rows of C that span it, with none redundant.
  std::vector<In> independent_constraints() const;

 private:
  /// With A = X'WX, the constrained solution is x − A⁻¹C'(CA⁻¹C')⁻¹Cx.
  struct Projection {
    std::vector<double> directions;    ///< the rows of CA⁻¹
    linalg::SymmetricFactor variance;  ///< CA⁻¹C'
  };
  class ProjectingSolver;

  void prepare(const NormalEquations& equations, Projection& projection) const;
  void project(const Projection& projection, Out beta, Out multipliers) const;

  const LinearModel& base_;
  std::vector<double> constraints_;
  std::size_t count_;
  Projection unweighted_;
};

}  // namespace lacuna::core
