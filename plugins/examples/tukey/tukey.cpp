// Tukey's biweight M-estimator, which gives a wild value no weight at all.
//
//  1. Huber's Proposal 2 finds a start and the scale s. It is convex, so it has one solution.
//  2. With s held, weights (1 − (r/cs)²)² are iterated from that start.
//  3. The same two steps on the quantiles of the assumed law tell what they estimate under it. Dividing that out
//     makes β and σ consistent under any law, a skewed one too.
//
// It gives no covariance and no test, so the engine simulates both.
#include <algorithm>
#include <array>
#include <cmath>
#include <lacuna/plugin.hpp>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

namespace {

using namespace lacuna;

/// Steps 1 and 2, for any way of fitting by weighted least squares.
struct Biweight {
  Biweight(double tuning, std::size_t rows) : c(tuning), residuals(rows), weights(rows) {}

  /// Starts from the least-squares `residuals`. `refit` updates them for the `weights`, and returns the largest change,
  /// or NaN if it cannot.
  template <class Refit>
  FitStatus run(double error_df, Refit refit) {
    constexpr double kHuber = 1.345;
    constexpr double kClippedVariance = 0.71016;  // E[min(z², k²)] for a normal z
    constexpr int kMaxIterations = 5000;
    const double first_scale =
        std::sqrt(std::inner_product(residuals.begin(), residuals.end(), residuals.begin(), 0.0) / error_df);
    scale = first_scale;
    bool has_start = false;
    for (iterations = 1; iterations <= kMaxIterations; ++iterations) {
      if (!(scale > 1e-14 * first_scale)) return FitStatus::refused;
      const double old_scale = scale;
      double clipped_squares = 0;
      for (std::size_t i = 0; i < residuals.size(); ++i) {
        const double size = std::abs(residuals[i]) / scale;
        const double inside = std::max(1 - (size / c) * (size / c), 1e-5);  // the floor keeps X'WX definite
        weights[i] = has_start ? inside * inside : kHuber / std::max(size, kHuber);
        clipped_squares += std::min(size * size, kHuber * kHuber);
      }
      if (!has_start) scale *= std::sqrt(clipped_squares / (kClippedVariance * error_df));
      const double change = refit() + std::abs(scale - old_scale);
      if (std::isnan(change)) return FitStatus::refused;
      if (change < 1e-8 * scale && std::exchange(has_start, true)) return FitStatus::converged;
    }
    return FitStatus::not_converged;
  }

  double c;
  std::vector<double> residuals, weights;
  double scale = 0;
  int iterations = 0;
};

/// Step 3: where the fit settles on errors from the law, and with what scale.
struct Calibration {
  Calibration(double tuning, const ErrorDistribution& law) {
    constexpr std::size_t kPoints = 200;
    std::vector<double> u(kPoints);
    for (std::size_t i = 0; i < kPoints; ++i) u[i] = (static_cast<double>(i) + 0.5) / kPoints;
    Biweight biweight(tuning, kPoints);
    law.quantile(u, biweight.residuals);
    biweight.run(kPoints, [&] {
      const std::vector<double>& w = biweight.weights;
      const double shift = std::inner_product(w.begin(), w.end(), biweight.residuals.begin(), 0.0) /
                           std::accumulate(w.begin(), w.end(), 0.0);
      for (double& residual : biweight.residuals) residual -= shift;
      centre += shift;
      return std::abs(shift);
    });
    scale = biweight.scale;
  }

  double centre = 0;
  double scale = 1;
};

class Tukey final : public Workspace, public RobustWeights, public OwnFigures {
 public:
  Tukey(const Options& options, const Problem& problem)
      : model_(problem.model()),
        solver_(model_.new_solver()),
        biweight_(options.number("c"), model_.rows()),
        calibration_(options.number("c"), problem.law()),
        scratch_(model_.rows()),
        cross_(model_.coefficients()),
        step_(model_.coefficients()) {}

  void fit(const Sample& sample, Fit& fit) override {
    solver_->least_squares(sample.values, fit.coefficients, biweight_.residuals);
    fit.status = biweight_.run(static_cast<double>(sample.error_df), [&] { return refit(fit.coefficients); });
    if (fit.status == FitStatus::refused)
      return fit.refuse("so many values are fitted exactly that the scale is 0.\nUse ls");
    fit.iterations = biweight_.iterations;
    fit.sigma = biweight_.scale / calibration_.scale;
    model_.add_constant(-fit.sigma * calibration_.centre, fit.coefficients);
  }

  // The report lists the values that were weighted down.
  void robust_weights(Out weights) override {
    std::copy(biweight_.weights.begin(), biweight_.weights.end(), weights.begin());
  }

  // A study reports the mean of each.
  Span<const NamedFigure> own_figures() override {
    const std::vector<double>& w = biweight_.weights;
    const auto rejected = std::count_if(w.begin(), w.end(), [](double weight) { return weight < 1e-9; });
    figures_ = {{{"rejected_share", static_cast<double>(rejected) / static_cast<double>(w.size())},
                 {"mean_weight", std::accumulate(w.begin(), w.end(), 0.0) / static_cast<double>(w.size())}}};
    return figures_;
  }

  const void* capability(Text id) const override { return offer<RobustWeights, OwnFigures>(this, id); }

 private:
  /// β += (X'WX)⁻¹X'Wr.
  double refit(Out beta) {
    std::vector<double>& residuals = biweight_.residuals;
    if (!solver_->factor(biweight_.weights)) return std::nan("");
    for (std::size_t i = 0; i < scratch_.size(); ++i) scratch_[i] = biweight_.weights[i] * residuals[i];
    model_.cross(scratch_, cross_);
    solver_->solve(cross_, step_);
    for (std::size_t k = 0; k < beta.size(); ++k) beta[k] += step_[k];
    model_.predict(step_, scratch_);
    double change = 0;
    for (std::size_t i = 0; i < scratch_.size(); ++i) {
      residuals[i] -= scratch_[i];
      change = std::max(change, std::abs(scratch_[i]));
    }
    return change;
  }

  const Model& model_;
  std::unique_ptr<Solver> solver_;
  Biweight biweight_;
  Calibration calibration_;
  std::vector<double> scratch_, cross_, step_;
  std::array<NamedFigure, 2> figures_{};
};

}  // namespace

LACUNA_PLUGIN(SimpleEstimator<Tukey>, "tukey", "1.0", "Tukey's biweight M-estimator",
              OptionSpec{.name = "c",
                         .help = "Residuals beyond this many scales get no weight",
                         .fallback = "4.685",
                         .minimum = 2})
