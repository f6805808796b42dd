#pragma once

#include "core/solver/linear_model.hpp"

namespace lacuna::engine {

/// A model with each row divided by its scale, so that an estimator sees errors of one size.
class ScaledModel final : public Model {
 public:
  /// The scales must lie in the span of the base, which must outlive this.
  ScaledModel(const core::LinearModel& base, In scales);

  std::size_t rows() const override { return base_.rows(); }
  std::size_t coefficients() const override { return base_.coefficients(); }
  std::size_t rank() const override { return base_.rank(); }
  void predict(In beta, Out fitted) const override;
  void cross(In v, Out result) const override;
  void add_constant(double shift, Out beta) const override;
  Span<const Level> cells() const override { return base_.cells(); }
  Solver* new_solver() const override;

  bool is_sound() const { return is_sound_; }
  const core::NormalEquations& equations() const { return equations_; }

 private:
  class ScalingSolver;

  const core::LinearModel& base_;
  std::vector<double> inverses_;
  std::vector<double> constant_;  ///< the β whose fitted values are all 1
  core::NormalEquations equations_;
  bool is_sound_;
};

}  // namespace lacuna::engine
