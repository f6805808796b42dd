#include "engine/fitting/mixed/scaled_model.hpp"

#include <lacuna/math/vector.hpp>
#include <memory>

namespace lacuna::engine {

class ScaledModel::ScalingSolver final : public Solver {
 public:
  explicit ScalingSolver(const ScaledModel& model)
      : model_(model), base_(model.base_.new_solver()), weights_(model.rows()), correction_(model.coefficients()) {}

  void least_squares(In y, Out beta, Out residuals) override {
    core::refined_least_squares(
        model_, [this](Out b) { model_.equations_.solve(b); }, y, beta, residuals, correction_);
  }
  bool factor(In weights) override {
    for (std::size_t i = 0; i < weights.size(); ++i)
      weights_[i] = weights[i] * model_.inverses_[i] * model_.inverses_[i];
    return base_->factor(weights_);
  }
  void solve(In rhs, Out beta) override { base_->solve(rhs, beta); }
  double log_determinant() const override { return base_->log_determinant(); }

 private:
  const ScaledModel& model_;
  std::unique_ptr<Solver> base_;
  std::vector<double> weights_, correction_;
};

ScaledModel::ScaledModel(const core::LinearModel& base, In scales)
    : base_(base), inverses_(scales.size()), constant_(base.coefficients()), equations_(base.unweighted().matrix()) {
  std::vector<double> weights(scales.size());
  for (std::size_t i = 0; i < scales.size(); ++i) {
    inverses_[i] = 1 / scales[i];
    weights[i] = inverses_[i] * inverses_[i];
  }
  is_sound_ = equations_.factor(weights, base.unweighted(), 0);
  base.cross(scales, constant_);
  base.unweighted().solve(constant_);
}

void ScaledModel::predict(In beta, Out fitted) const {
  base_.predict(beta, fitted);
  for (std::size_t i = 0; i < fitted.size(); ++i) fitted[i] *= inverses_[i];
}

void ScaledModel::cross(In v, Out result) const {
  thread_local std::vector<double> scaled;
  scaled.resize(v.size());
  math::multiply(v, inverses_, scaled);
  base_.cross(scaled, result);
}

void ScaledModel::add_constant(double shift, Out beta) const { math::add_scaled(shift, constant_, beta); }

Solver* ScaledModel::new_solver() const { return new ScalingSolver(*this); }

}  // namespace lacuna::engine
