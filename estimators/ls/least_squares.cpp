// Least squares: σ = √(RSS/d)/SD(e), the constant moves by −σE[e], and terms get the F test of nested fits.
#include <lacuna/math/f_test.hpp>
#include <lacuna/math/vector.hpp>
#include <lacuna/plugin.hpp>
#include <memory>
#include <vector>

namespace {

using namespace lacuna;

class LeastSquares final : public Workspace, public TermTests, public Covariance, public SumsOfSquares {
 public:
  LeastSquares(const Options& /*options*/, const Problem& problem)
      : model_(problem.model()),
        solver_(model_.new_solver()),
        moments_(problem.law().moments()),
        is_normal_(find_capability<StandardNormal>(problem.law()) != nullptr),
        residuals_(model_.rows()) {
    for (const Hypothesis* hypothesis : problem.hypotheses()) {
      comparisons_.push_back({static_cast<double>(hypothesis->df()), nested(hypothesis->smaller(), smaller_residuals_),
                              nested(hypothesis->larger(), larger_residuals_)});
    }
  }

  void fit(const Sample& sample, Fit& fit) override {
    values_ = sample.values;
    error_df_ = static_cast<double>(sample.error_df);
    solver_->least_squares(values_, fit.coefficients, residuals_);
    error_ss_ = math::dot(residuals_, residuals_);
    if (error_ss_ <= 0) return fit.refuse("the model fits every value exactly, so there is no error to estimate");
    fit.sigma = std::sqrt(error_ss_ / error_df_ / moments_.variance);
    model_.add_constant(-fit.sigma * moments_.mean, fit.coefficients);
  }

  // The distance between the two fits keeps digits that a difference of their RSS would lose.
  void test(Fit& /*fit*/, Span<TestResult> results) override {
    for (std::size_t h = 0; h < results.size(); ++h) {
      Comparison& pair = comparisons_[h];
      const double ss = math::squared_distance(residuals(pair.smaller, smaller_residuals_),
                                               residuals(pair.larger, larger_residuals_));
      const double f = ss / pair.df / (error_ss_ / error_df_);
      results[h] = {f, math::f_tail(f, pair.df, error_df_), ss, is_normal_};
    }
  }

  bool covariance(CovarianceParts& parts) override {
    parts.scale = error_ss_ / error_df_;
    parts.sigma_variance = parts.scale / moments_.variance / (2 * error_df_);
    model_.add_constant(-moments_.mean, parts.slope);
    return true;
  }

  double error_sum_of_squares() override { return error_ss_; }
  const void* capability(Text id) const override { return offer<TermTests, Covariance, SumsOfSquares>(this, id); }

 private:
  /// Has no solver when it is the full model.
  struct NestedFit {
    std::unique_ptr<Solver> solver;
    std::vector<double> beta;
  };
  struct Comparison {
    double df;
    NestedFit smaller, larger;
  };

  NestedFit nested(const Model& model, std::vector<double>& scratch) const {
    if (&model == &model_) return {};
    scratch.resize(model.rows());
    return {std::unique_ptr<Solver>(model.new_solver()), std::vector<double>(model.coefficients())};
  }

  In residuals(NestedFit& nested, Out scratch) const {
    if (!nested.solver) return residuals_;
    nested.solver->least_squares(values_, nested.beta, scratch);
    return scratch;
  }

  const Model& model_;
  std::unique_ptr<Solver> solver_;
  Moments moments_;
  bool is_normal_;
  double error_df_ = 0, error_ss_ = 0;
  In values_;
  std::vector<double> residuals_, smaller_residuals_, larger_residuals_;
  std::vector<Comparison> comparisons_;
};

}  // namespace

LACUNA_PLUGIN(SimpleEstimator<LeastSquares>, "ls", LACUNA_VERSION, "Least squares, with the exact F test")
