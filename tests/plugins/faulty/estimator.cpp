// Least squares, with the fault that its option names.
#include <sched.h>

#include <algorithm>
#include <cmath>
#include <lacuna/plugin.hpp>
#include <memory>
#include <numeric>
#include <vector>

namespace {

using namespace lacuna;

volatile double shared_sigma = 0;

class Faulty final : public Workspace,
                     public Covariance,
                     public TermTests,
                     public Likelihood,
                     public RobustWeights,
                     public IntervalValues,
                     public OwnFigures {
 public:
  Faulty(const Options& options, const Problem& problem)
      : fault_(options.choice("fault")),
        problem_(problem),
        model_(problem.model()),
        solver_(model_.new_solver()),
        residuals_(model_.rows()) {}

  void fit(const Sample& sample, Fit& fit) override {
    if (fault_ == "throw") throw 7;
    solver_->least_squares(sample.values, fit.coefficients, residuals_);
    const double squares = std::inner_product(residuals_.begin(), residuals_.end(), residuals_.begin(), 0.0);
    values_ = sample.values;
    sigma_ = std::sqrt(squares / static_cast<double>(sample.error_df) + (fault_ == "units" ? 1e-12 : 0));
    const Moments moments = problem_.law().moments();
    fit.sigma = fault_ == "variance" ? sigma_ : sigma_ / std::sqrt(moments.variance);
    if (fault_ != "mean") model_.add_constant(-sigma_ / std::sqrt(moments.variance) * moments.mean, fit.coefficients);
    if (fault_ == "covariate" && model_.rank() == 7) fit.coefficients[model_.coefficients() - 1] = 0;
    if (fault_ == "silent") fit.refuse("");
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
    if (fault_ == "skewed-covariance") parts.scale /= problem_.law().moments().variance;
    return true;
  }

  void test(Fit& /*fit*/, Span<TestResult> results) override {
    for (std::size_t h = 0; h < (fault_ == "one-test" ? 1 : results.size()); ++h) {
      const Model& null = problem_.hypotheses()[h]->null_model();
      std::vector<double> beta(null.coefficients());
      std::vector<double> residuals(null.rows());
      std::unique_ptr<Solver>(null.new_solver())->least_squares(values_, beta, residuals);
      for (std::size_t i = 0; i < residuals.size(); ++i) residuals[i] -= residuals_[i];
      results[h].f = std::inner_product(residuals.begin(), residuals.end(), residuals.begin(), 0.0) / sigma_;
      if (fault_ != "unscaled") results[h].f /= sigma_;
      if (fault_ == "lower-tail") results[h].p = -std::expm1(-results[h].f / 2);
    }
  }

  double shape_criterion() override { return 0; }
  double maximum_log_likelihood() override { return -static_cast<double>(residuals_.size()) * std::log(sigma_); }
  void set_upper_bounds(In /*upper*/) override {}

  void robust_weights(Out weights) override {
    for (std::size_t i = 0; i < weights.size(); ++i) weights[i] = fault_ == "weights" ? std::abs(residuals_[i]) : 1;
  }

  Span<const NamedFigure> own_figures() override {
    figures_ = {{"spread", sigma_}};
    if (fault_ == "figures" && residuals_[0] > 0) figures_.push_back({"first", residuals_[0]});
    return figures_;
  }

  const void* capability(Text id) const override {
    if (fault_ == "traits") return nullptr;
    return offer<Covariance, TermTests, Likelihood, RobustWeights, IntervalValues, OwnFigures>(this, id);
  }

 private:
  Text fault_;
  const Problem& problem_;
  const Model& model_;
  In values_;
  std::vector<NamedFigure> figures_;
  std::unique_ptr<Solver> solver_;
  std::vector<double> residuals_;
  double sigma_ = 0;
  int fits_ = 0;
};

class FaultyEstimator final : public Estimator {
 public:
  explicit FaultyEstimator(const Options& options) : simple_(options), fault_(options.choice("fault")) {}
  PreparedEstimator* prepare(const Problem& problem) const override { return simple_.prepare(problem); }
  std::uint64_t traits() const override {
    if (fault_ == "censoring") return kUsesCensoredValues;
    if (fault_ == "replaced") return kUsesCensoredValues | kMaximizesLikelihood;
    if (fault_ == "intervals") return kUsesIntervals;
    return fault_ == "likelihood" || fault_ == "traits" ? kMaximizesLikelihood : 0;
  }

 private:
  SimpleEstimator<Faulty> simple_;
  Text fault_;
};

}  // namespace

LACUNA_PLUGIN(FaultyEstimator, "faulty-estimator", "1", "Faulty",
              OptionSpec{.name = "fault", .type = OptionType::tree, .fallback = "none"})
