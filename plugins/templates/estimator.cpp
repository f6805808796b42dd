// An estimator for Lacuna. It starts as least squares followed by one reweighted step: replace `fit` with your own.
// It gives only β and σ, so Lacuna simulates its tests, standard errors and intervals.
#include <cmath>
#include <lacuna/plugin.hpp>
#include <memory>
#include <vector>

namespace {

// Each thread gets its own, and reuses it for many fits: allocate in the constructor.
class OneStep final : public lacuna::Workspace {
 public:
  OneStep(const lacuna::Options& options, const lacuna::Problem& problem)
      : tuning_(options.number("tuning")),
        model_(problem.model()),
        moments_(problem.law().moments()),
        solver_(model_.new_solver()),
        residuals_(model_.rows()),
        weights_(model_.rows()),
        weighted_(model_.rows()),
        cross_(model_.coefficients()) {}

  // Fill fit.coefficients and fit.sigma, or refuse. The sample has the rows that are not missing.
  void fit(const lacuna::Sample& sample, lacuna::Fit& fit) override {
    solver_->least_squares(sample.values, fit.coefficients, residuals_);
    double squares = 0;
    for (const double residual : residuals_) squares += residual * residual;
    const double deviation = std::sqrt(squares / static_cast<double>(sample.error_df));
    if (deviation <= 0) return fit.refuse("the model fits every value exactly");

    // β = (X'WX)⁻¹X'Wy.
    for (std::size_t i = 0; i < residuals_.size(); ++i) {
      weights_[i] = 1 / (1 + std::pow(residuals_[i] / (tuning_ * deviation), 2));
      weighted_[i] = weights_[i] * sample.values[i];
    }
    if (!solver_->factor(weights_)) return fit.refuse("the weights leave the model singular");
    model_.cross(weighted_, cross_);
    solver_->solve(cross_, fit.coefficients);

    // The model is y = Xβ + σe, and e need not have mean 0 and variance 1.
    fit.sigma = deviation / std::sqrt(moments_.variance);
    model_.add_constant(-fit.sigma * moments_.mean, fit.coefficients);
  }

 private:
  double tuning_;
  const lacuna::Model& model_;
  lacuna::Moments moments_;
  std::unique_ptr<lacuna::Solver> solver_;
  std::vector<double> residuals_, weights_, weighted_, cross_;
};

}  // namespace

LACUNA_PLUGIN(lacuna::SimpleEstimator<OneStep>, "new-plugin", "0.1", "One-step reweighted least squares",
              lacuna::OptionSpec{.name = "tuning",
                                 .help = "A residual of this many standard deviations gets half weight",
                                 .fallback = "2.4",
                                 .minimum = 0.5})
