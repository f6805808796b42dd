// Least squares, with the fault that its option names.
#include <sched.h>

#include <cmath>
#include <lacuna/plugin.hpp>
#include <memory>
#include <numeric>
#include <vector>

namespace {

using namespace lacuna;

volatile double shared_sigma = 0;

class Faulty final : public Workspace, public Covariance {
 public:
  Faulty(const Options& options, const Problem& problem)
      : fault_(options.choice("fault")),
        model_(problem.model()),
        solver_(model_.new_solver()),
        residuals_(model_.rows()) {}

  void fit(const Sample& sample, Fit& fit) override {
    if (fault_ == "throw") throw 7;
    solver_->least_squares(sample.values, fit.coefficients, residuals_);
    const double squares = std::inner_product(residuals_.begin(), residuals_.end(), residuals_.begin(), 0.0);
    fit.sigma = sigma_ = std::sqrt(squares / static_cast<double>(sample.error_df));
    if (fault_ == "nan") fit.coefficients[0] = std::nan("");
    if (fault_ == "size") fit.coefficients = fit.coefficients.slice(0, 1);
    if (fault_ == "bias") model_.add_constant(fit.sigma, fit.coefficients);
    if (fault_ == "equivariance") model_.add_constant(0.01, fit.coefficients);
    if (fault_ == "order") model_.add_constant(residuals_[0] / 100, fit.coefficients);
    if (fault_ == "holes" && model_.rows() % 12 != 0 && model_.rows() > 1000) fit.sigma *= 2;
    if (fault_ == "memory") fit.sigma *= 1 + 1e-9 * fits_++;
    if (fault_ == "threads") {
      shared_sigma = fit.sigma;
      sched_yield();
      fit.sigma = shared_sigma;
    }
  }

  bool covariance(CovarianceParts& parts) override {
    parts.scale = sigma_ * sigma_ / (fault_ == "covariance" ? 2 : 1);
    return true;
  }
  const void* capability(Text id) const override { return offer<Covariance>(this, id); }

 private:
  Text fault_;
  const Model& model_;
  std::unique_ptr<Solver> solver_;
  std::vector<double> residuals_;
  double sigma_ = 0;
  int fits_ = 0;
};

class FaultyEstimator final : public Estimator {
 public:
  explicit FaultyEstimator(const Options& options)
      : simple_(options), claims_censoring_(options.choice("fault") == "censoring") {}
  PreparedEstimator* prepare(const Problem& problem) const override { return simple_.prepare(problem); }
  std::uint64_t traits() const override { return claims_censoring_ ? kUsesCensoredValues : 0; }

 private:
  SimpleEstimator<Faulty> simple_;
  bool claims_censoring_;
};

}  // namespace

LACUNA_PLUGIN(FaultyEstimator, "faulty-estimator", "1", "Faulty",
              OptionSpec{.name = "fault", .type = OptionType::tree, .fallback = "none"})
