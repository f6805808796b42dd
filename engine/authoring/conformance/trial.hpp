// Made-up experiments, and an estimator that is called on them just as the engine calls it.
#pragma once

#include <cmath>

#include "engine/model/model_family.hpp"
#include "engine/spec/plugin_choice.hpp"

namespace lacuna::conformance {

inline constexpr std::size_t kTreatments = 4;
inline constexpr double kSigma = 2;

struct Plot {
  Level treatment, block;
  double location, value;
  double covariate = 0;
  Censoring censoring = Censoring::none;
  double upper = HUGE_VAL;  ///< finite if the value is the lower end of an interval
};
using Plots = std::vector<Plot>;

using SharedLaw = std::shared_ptr<const loader::GuardedLaw>;
/// As a spec would write it.
SharedLaw built_in_law(const std::string& text);

/// The first plots are of treatments 0 and 1, in the same block.
Plots draw_plots(const ErrorDistribution& law, std::size_t blocks, std::size_t replicates, std::uint64_t seed);

/// The estimator, prepared for a layout. The model has blocks, any covariate, and treatments. Threads may share it.
class Trial final : public Problem {
 public:
  /// Positions among the hypotheses. Blocks are tested only if there are several.
  static constexpr std::size_t kTreatmentTest = 0;
  static constexpr std::size_t kBlockTest = 1;

  Trial(const engine::PluginChoice& choice, SharedLaw law, const Plots& layout);

  const Model& model() const override { return family_.full(); }
  const ErrorDistribution& law() const override { return *law_; }
  Span<const Hypothesis* const> hypotheses() const override { return hypotheses_; }

 private:
  friend class TrialFit;

  engine::EstimatorChoice estimator_;
  SharedLaw law_;
  engine::Experiment experiment_;
  engine::ModelFamily family_;
  std::vector<const Hypothesis*> hypotheses_;
  std::unique_ptr<const PreparedEstimator> prepared_;
};

/// Each plot's fitted location, then σ.
using Estimates = std::vector<double>;

/// One workspace, and its latest fit.
class TrialFit {
 public:
  explicit TrialFit(const Trial& trial);

  /// Returns false if the estimator refuses. Any other want of a fit fails the check.
  bool try_fit(const Plots& plots);
  /// A refusal fails the check too.
  const Estimates& fit(const Plots& plots);

  const Estimates& estimates() const { return estimates_; }
  /// All NaN if the estimator has no test.
  const TestResult& test(std::size_t position) const { return tests_[position]; }
  /// The variance that it gives to the first plot's location less the second's; NaN if it gives none.
  double variance_of_difference();

  template <class Capability>
  Capability* find() {
    return find_mutable_capability<Capability>(*workspace_);
  }

 private:
  Sample gather(const Plots& plots);

  const Trial& trial_;
  std::unique_ptr<Workspace> workspace_;
  std::vector<double> values_, upper_, coefficients_;
  std::vector<Censoring> censoring_;
  lacuna::Fit fit_;
  std::vector<TestResult> tests_;
  Estimates estimates_;
};

}  // namespace lacuna::conformance
