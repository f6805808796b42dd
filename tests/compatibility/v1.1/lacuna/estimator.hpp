// An Estimator finds β and σ in y = Xβ + σe. Monte Carlo tests and studies refit millions of times, so the work is
// split: `Estimator::prepare` runs once for a problem, each thread makes a `Workspace`, and `Workspace::fit` runs
// for each response without allocating.
//
// An estimator must be equivariant: adding Xb to y adds b to β, and multiplying y by c > 0 multiplies β and σ by c.
// A fit must not depend on earlier fits. The engine simulates the tests and standard errors that it does not give.
#pragma once

#include <lacuna/error_distribution.hpp>
#include <lacuna/model.hpp>
#include <lacuna/options.hpp>
#include <limits>

namespace lacuna {

/// That a term has no effect. Its models have the full model's rows, and live as long as the problem.
class Hypothesis : public Object {
 public:
  /// The term's degrees of freedom k, at least 1.
  virtual std::size_t df() const = 0;
  /// H: the full model less the term's k directions.
  virtual const Model& null_model() const = 0;
  /// Two nested models whose least-squares fits differ by the term's sum of squares. They cost less than H.
  virtual const Model& smaller() const = 0;
  virtual const Model& larger() const = 0;
};

/// What stays the same from fit to fit. Immutable, and outlives whatever is prepared for it.
class Problem : public Object {
 public:
  /// The model over the rows that are not missing. It leaves at least one degree of freedom for error.
  virtual const Model& model() const = 0;
  virtual const ErrorDistribution& law() const = 0;
  virtual Span<const Hypothesis* const> hypotheses() const = 0;
};

/// Where the true value lies: below the recorded one, at it, or above it.
enum class Censoring : std::int8_t { left = -1, none = 0, right = 1 };

/// One response. It stays valid until the workspace's next fit.
struct Sample {
  In values;                        ///< a value or a bound for each row of the model
  Span<const Censoring> censoring;  ///< one for each row, or empty if nothing is censored
  std::size_t uncensored = 0;       ///< A
  std::size_t error_df = 0;         ///< d: A less the rank, and less one for each hole that was filled in
};

enum class FitStatus : std::int32_t {
  converged,
  not_converged,  ///< the estimates are the last ones reached
  refused,        ///< the data cannot support this estimator; there are no estimates
};

struct Fit {
  Out coefficients;  ///< the engine's array, to be filled; it stays valid until the next fit
  double sigma = std::numeric_limits<double>::quiet_NaN();
  std::int32_t iterations = 0;
  FitStatus status = FitStatus::converged;
  Text reason;  ///< why the fit was refused and what to do; it must outlive the call, as a literal does

  void refuse(Text why) {
    status = FitStatus::refused;
    reason = why;
  }
};

/// The arrays that one thread needs. Its capabilities describe its latest fit, and are not asked after a refusal.
class Workspace : public Object {
 public:
  virtual void fit(const Sample& sample, Fit& fit) = 0;
};

/// Immutable: any thread may call it.
class PreparedEstimator : public Object {
 public:
  /// The caller owns the workspace, and deletes it first.
  virtual Workspace* new_workspace() const = 0;
};

/// Bits of `Estimator::traits`.
/// Without this one, the engine leaves the censored rows out and warns of the bias.
inline constexpr std::uint64_t kUsesCensoredValues = 1;
/// Its workspaces offer `Likelihood`.
inline constexpr std::uint64_t kMaximizesLikelihood = 2;
/// Its workspaces offer `IntervalValues`.
inline constexpr std::uint64_t kUsesIntervals = 4;

/// Immutable: any thread may call it.
class Estimator : public Object {
 public:
  /// The caller owns the result.
  virtual PreparedEstimator* prepare(const Problem& problem) const = 0;
  virtual std::uint64_t traits() const { return 0; }
};

/// A whole estimator from one class: a workspace built from `(const Options&, const Problem&)`.
template <class Work, std::uint64_t Traits = 0>
class SimpleEstimator final : public Estimator {
 public:
  explicit SimpleEstimator(const Options& options) : options_(options) {}
  PreparedEstimator* prepare(const Problem& problem) const override { return new Prepared(options_, problem); }
  std::uint64_t traits() const override { return Traits; }

 private:
  class Prepared final : public PreparedEstimator {
   public:
    Prepared(const Options& options, const Problem& problem) : options_(options), problem_(problem) {}
    Workspace* new_workspace() const override { return new Work(options_, problem_); }

   private:
    const Options& options_;
    const Problem& problem_;
  };

  const Options& options_;
};

// The optional capabilities of a Workspace.

struct TestResult {
  /// Large when the hypothesis is false, and free of β and σ when it is true. NaN if it could not be computed.
  double f = std::numeric_limits<double>::quiet_NaN();
  /// NaN where no approximation is good enough: the Monte Carlo p is then the test.
  double p = std::numeric_limits<double>::quiet_NaN();
  /// The term's sum of squares, from a workspace that offers `SumsOfSquares`.
  double sum_of_squares = std::numeric_limits<double>::quiet_NaN();
  /// Whether `p` is exact, not an approximation.
  bool exact = false;
};

class TermTests {
 public:
  static constexpr const char* kId = "lacuna.term-tests/1";

  /// Tests each of the problem's hypotheses; `results` may be empty. If a null fit shows a better maximum,
  /// this updates `fit`, so the engine calls it before the other capabilities.
  virtual void test(Fit& fit, Span<TestResult> results) = 0;

 protected:
  ~TermTests() = default;
};

/// Cov(β) = scale·(X'WX)⁻¹ + Var(σ)·gg' and Cov(β, σ) = Var(σ)·g. The arrays are the engine's.
struct CovarianceParts {
  Out weights;  ///< W, one for each row; they start at 1
  Out slope;    ///< g = dβ/dσ, one for each coefficient; they start at 0
  double scale = 0;
  double sigma_variance = 0;
};

class Covariance {
 public:
  static constexpr const char* kId = "lacuna.covariance/1";

  /// Returns false if this fit has no covariance.
  virtual bool covariance(CovarianceParts& parts) = 0;

 protected:
  ~Covariance() = default;
};

class Likelihood {
 public:
  static constexpr const char* kId = "lacuna.likelihood/1";

  /// What a shape of `auto` maximizes.
  virtual double shape_criterion() = 0;
  /// The maximum of the plain log likelihood, for AIC; NaN if it has none. It leaves the fit as it was.
  virtual double maximum_log_likelihood() = 0;

 protected:
  ~Likelihood() = default;
};

/// Marks a least-squares fit: the engine adds the model's sum of squares and the analysis of the filled table.
class SumsOfSquares {
 public:
  static constexpr const char* kId = "lacuna.sums-of-squares/1";

  virtual double error_sum_of_squares() = 0;

 protected:
  ~SumsOfSquares() = default;
};

class RobustWeights {
 public:
  static constexpr const char* kId = "lacuna.robust-weights/1";

  /// How much each row counted, on any scale. The report lists the rows with under half the median weight.
  virtual void robust_weights(Out weights) = 0;

 protected:
  ~RobustWeights() = default;
};

/// For values known only to lie in an interval. Such a row has `Censoring::right` and its lower bound in
/// `Sample::values`, and counts as uncensored in `Sample::uncensored` and `Sample::error_df`.
class IntervalValues {
 public:
  static constexpr const char* kId = "lacuna.interval-values/1";

  /// Called before every fit. `upper` is empty if no value is an interval. Otherwise it has an entry for each row:
  /// an interval's upper bound, or +∞ for any other row. It stays valid as long as the sample does.
  virtual void set_upper_bounds(In upper) = 0;

 protected:
  ~IntervalValues() = default;
};

struct NamedFigure {
  Text name;
  double value;
};

/// Figures of the estimator's own, such as the share of values that it rejects. A study reports their means.
class OwnFigures {
 public:
  static constexpr const char* kId = "lacuna.own-figures/1";

  /// The same names in the same order for every fit. The array and the names stay valid until the next fit.
  virtual Span<const NamedFigure> own_figures() = 0;

 protected:
  ~OwnFigures() = default;
};

}  // namespace lacuna
