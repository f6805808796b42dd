// Tiku's modified maximum likelihood: with ψ replaced by a line at each rank, the likelihood equations have a
// closed form.
#include <algorithm>
#include <lacuna/math/f_test.hpp>
#include <lacuna/math/vector.hpp>
#include <lacuna/plugin.hpp>
#include <memory>

#include "ranking.hpp"

namespace {

using namespace lacuna;

/// With pooled ranks and fewer values a parameter than this, the F approximation rejects far too often.
constexpr std::size_t kValuesPerParameter = 20;

class MmlWorkspace final : public Workspace, public TermTests, public Covariance, public RobustWeights {
 public:
  MmlWorkspace(const Problem& problem, const mml::RankPlan& plan)
      : problem_(problem),
        model_(problem.model()),
        pooled_(plan.pooled),
        is_kinked_(plan.is_kinked),
        ranking_(plan),
        solver_(model_.new_solver()) {
    std::size_t coefficients = model_.coefficients();
    for (const Hypothesis* hypothesis : problem.hypotheses()) {
      null_solvers_.emplace_back(hypothesis->null_model().new_solver());
      coefficients = std::max(coefficients, hypothesis->null_model().coefficients());
    }
    for (auto* values : {&a_, &b_, &u_, &product_, &null_fitted_}) values->resize(model_.rows());
    rhs_.resize(coefficients);
    solution_.resize(coefficients);
  }

  void fit(const Sample& sample, Fit& fit) override {
    if (!sample.censoring.empty() && pooled_) {
      return fit.refuse(
          "MML can rank censored values only within the cells of a one-way or full factorial model.\n"
          "Use the estimator em-ml");
    }
    // Within a cell the values rank as their residuals do, so one pass is the same as two.
    if (pooled_) solver_->least_squares(sample.values, fit.coefficients, u_);
    for (fit.iterations = 1;; ++fit.iterations) {
      if (!ranking_.rank(pooled_ ? In(u_) : sample.values, sample.censoring)) {
        return fit.refuse(
            "MML cannot rank a censored value whose bound lies among the uncensored values of its cell.\n"
            "Use the estimator em-ml");
      }
      kappa_ = ranking_.linearize(a_, b_);
      if (!solve_equations(sample, fit)) {
        return fit.refuse("the MML equations have no solution with a positive sigma.\nUse the estimator em-ml");
      }
      if (!pooled_ || fit.iterations == 2) return;
      find_residuals(sample.values, fit.coefficients);
    }
  }

  // F = the W-weighted sum of squares of the fitted values that H cannot follow, over kσ².
  void test(Fit& fit, Span<TestResult> results) override {
    model_.predict(fit.coefficients, u_);
    for (std::size_t h = 0; h < results.size(); ++h) {
      const Model& null = problem_.hypotheses()[h]->null_model();
      if (!null_solvers_[h]->factor(b_)) continue;
      const Out beta(solution_.data(), null.coefficients());
      weighted_fit(null, *null_solvers_[h], u_, beta);
      null.predict(beta, null_fitted_);
      math::add_scaled(-1, u_, null_fitted_);
      math::multiply(b_, null_fitted_, product_);
      const auto k = static_cast<double>(problem_.hypotheses()[h]->df());
      results[h].f = math::dot(product_, null_fitted_) / (k * sigma_ * sigma_);
      if (!is_kinked_ && (!pooled_ || model_.rows() >= kValuesPerParameter * model_.rank())) {
        results[h].p = math::f_tail(kappa_ * results[h].f, k, error_df_);
      }
    }
  }

  // β = K + Dσ, so means take on the uncertainty of σ through the weighted mean of XD, which is Σa/Σb.
  bool covariance(CovarianceParts& parts) override {
    std::copy(b_.begin(), b_.end(), parts.weights.begin());
    parts.scale = sigma_ * sigma_ / kappa_;
    parts.sigma_variance = sigma_ * sigma_ / (error_df_ + c_ / (sigma_ * sigma_));
    model_.add_constant(math::sum(a_) / math::sum(b_), parts.slope);
    return true;
  }

  void robust_weights(Out weights) override { std::copy(b_.begin(), b_.end(), weights.begin()); }

  // The covariance and the F approximation hold because MML tends to maximum likelihood. At a kink it does not, so
  // both are left to the engine's draws.
  const void* capability(Text id) const override {
    return is_kinked_ ? offer<TermTests, RobustWeights>(this, id)
                      : offer<TermTests, Covariance, RobustWeights>(this, id);
  }

 private:
  void weighted_fit(const Model& model, Solver& solver, In values, Out beta) {
    const Out rhs(rhs_.data(), beta.size());
    math::multiply(b_, values, product_);
    model.cross(product_, rhs);
    solver.solve(rhs, beta);
  }

  void find_residuals(In y, In beta) {
    model_.predict(beta, u_);
    for (std::size_t i = 0; i < y.size(); ++i) u_[i] = y[i] - u_[i];
  }

  // K = (X'WX)⁻¹X'Wy, D = (X'WX)⁻¹X'a, u = y − XK, B = a'u, C = u'Wu,
  // σ = (B + √(B² + 4AC))/(2√(Ad)), β = K + Dσ.
  bool solve_equations(const Sample& sample, Fit& fit) {
    if (!solver_->factor(b_)) return false;
    weighted_fit(model_, *solver_, sample.values, fit.coefficients);
    find_residuals(sample.values, fit.coefficients);
    math::multiply(b_, u_, product_);
    const double b = math::dot(a_, u_);
    c_ = math::dot(product_, u_);
    const auto uncensored = static_cast<double>(sample.uncensored);
    error_df_ = static_cast<double>(sample.error_df);
    fit.sigma = sigma_ = (b + std::sqrt(b * b + 4 * uncensored * c_)) / (2 * std::sqrt(uncensored * error_df_));
    const Out rhs(rhs_.data(), model_.coefficients());
    const Out d(solution_.data(), model_.coefficients());
    model_.cross(a_, rhs);
    solver_->solve(rhs, d);
    math::add_scaled(sigma_, d, fit.coefficients);
    return sigma_ > 0;
  }

  const Problem& problem_;
  const Model& model_;
  bool pooled_, is_kinked_;
  mml::Ranking ranking_;
  std::unique_ptr<Solver> solver_;
  std::vector<std::unique_ptr<Solver>> null_solvers_;
  double sigma_ = 0, kappa_ = 1, c_ = 0, error_df_ = 0;
  std::vector<double> a_, b_, u_, product_, null_fitted_, rhs_, solution_;
};

class PreparedMml final : public PreparedEstimator {
 public:
  PreparedMml(const Problem& problem, bool expected) : problem_(problem), plan_(problem, expected) {}
  Workspace* new_workspace() const override { return new MmlWorkspace(problem_, plan_); }

 private:
  const Problem& problem_;
  mml::RankPlan plan_;
};

class Mml final : public Estimator {
 public:
  explicit Mml(const Options& options) : expected_(options.choice("order-statistics") == "expected") {}
  PreparedEstimator* prepare(const Problem& problem) const override { return new PreparedMml(problem, expected_); }
  std::uint64_t traits() const override { return kUsesCensoredValues; }

 private:
  bool expected_;
};

}  // namespace

LACUNA_PLUGIN(Mml, "mml", LACUNA_VERSION, "Modified maximum likelihood: a closed form from ranked residuals",
              OptionSpec{.name = "order-statistics",
                         .type = OptionType::choice,
                         .help = "Where rank j of n is linearized: its expected value, or the quantile at j/(n + 1)",
                         .fallback = "expected",
                         .choices = "expected|quantile"})
