// Huber's M-estimator by reweighted least squares, with the scale s = median|residual|/0.6745, as in MASS::rlm.
// It gives no covariance and no test, so the engine simulates both. It suits symmetric errors.
#include <algorithm>
#include <cmath>
#include <lacuna/plugin.hpp>
#include <memory>
#include <vector>

namespace {

using namespace lacuna;

class Huber final : public Workspace, public RobustWeights {
 public:
  Huber(const Options& options, const Problem& problem)
      : k_(options.number("k")),
        model_(problem.model()),
        moments_(problem.law().moments()),
        solver_(model_.new_solver()),
        residuals_(model_.rows()),
        weights_(model_.rows()),
        scratch_(model_.rows()),
        cross_(model_.coefficients()) {}

  void fit(const Sample& sample, Fit& fit) override {
    solver_->least_squares(sample.values, fit.coefficients, residuals_);
    const double first_scale = median_scale();
    double scale = first_scale;
    for (double change = scale; change > 1e-9 * scale && fit.iterations < kMaxIterations; ++fit.iterations) {
      for (std::size_t i = 0; i < weights_.size(); ++i) {
        weights_[i] = std::min(1.0, k_ * scale / std::abs(residuals_[i]));
        scratch_[i] = weights_[i] * sample.values[i];
      }
      if (!solver_->factor(weights_)) return fit.refuse("the weights leave the model singular.\nRaise k");
      model_.cross(scratch_, cross_);
      solver_->solve(cross_, fit.coefficients);
      change = update_residuals(sample.values, fit.coefficients);
      scale = median_scale();
      if (scale < 1e-6 * first_scale) break;
    }
    if (scale <= 1e-6 * first_scale)
      return fit.refuse("half the values are fitted exactly, so the scale is 0.\nUse ls");
    if (fit.iterations == kMaxIterations) fit.status = FitStatus::not_converged;

    // s estimates the errors' standard deviation, and the fitted values their centre.
    fit.sigma = scale / std::sqrt(moments_.variance);
    model_.add_constant(-fit.sigma * moments_.mean, fit.coefficients);
  }

  // An optional capability: the report lists the values that were weighted down.
  void robust_weights(Out weights) override { std::copy(weights_.begin(), weights_.end(), weights.begin()); }
  const void* capability(Text id) const override { return offer<RobustWeights>(this, id); }

 private:
  static constexpr int kMaxIterations = 2000;

  /// Returns the largest change.
  double update_residuals(In y, In beta) {
    model_.predict(beta, scratch_);
    double change = 0;
    for (std::size_t i = 0; i < y.size(); ++i) {
      change = std::max(change, std::abs(y[i] - scratch_[i] - residuals_[i]));
      residuals_[i] = y[i] - scratch_[i];
    }
    return change;
  }

  double median_scale() {
    std::transform(residuals_.begin(), residuals_.end(), scratch_.begin(), [](double r) { return std::abs(r); });
    const auto middle = scratch_.begin() + static_cast<std::ptrdiff_t>(scratch_.size() / 2);
    std::nth_element(scratch_.begin(), middle, scratch_.end());
    const double below = scratch_.size() % 2 == 0 ? *std::max_element(scratch_.begin(), middle) : *middle;
    return (below + *middle) / 2 / 0.6745;
  }

  double k_;
  const Model& model_;
  Moments moments_;
  std::unique_ptr<Solver> solver_;
  std::vector<double> residuals_, weights_, scratch_, cross_;
};

}  // namespace

LACUNA_PLUGIN(SimpleEstimator<Huber>, "huber", "1.0", "Huber's M-estimator",
              OptionSpec{.name = "k",
                         .help = "Residuals beyond this many scales are weighted down",
                         .fallback = "1.345",
                         .minimum = 0.5})
