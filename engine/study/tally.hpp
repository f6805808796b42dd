// The running sums of a scenario. Their size does not depend on the number of replications.
#pragma once

#include <lacuna/engine/study_result.hpp>

#include "engine/study/outcome.hpp"
#include "engine/study/scenario/scenario.hpp"

namespace lacuna::engine {

/// Keeps n, Σx, Σy, Σx², Σxy and Σy² of each measure, in an array that checkpoints store as it is.
///
/// The array starts as in format 1. Each estimator has its first measures; its first failed replication, counted from
/// 1; and the sum of each level's errors. After all of those come each estimator's later measures, and then each one's
/// `reported_means`, so zeros at the end bring an old array up to date.
class Tally {
 public:
  explicit Tally(const Scenario& scenario);

  std::size_t size() const { return size_of_format_2() + scenario_.estimators.size() * kSums; }
  std::size_t size_of_format_2() const { return size_of_format_1() + scenario_.estimators.size() * later_ * kSums; }
  std::size_t size_of_format_1() const { return scenario_.estimators.size() * stride_; }

  void add(std::size_t replication, const std::vector<Outcome>& outcomes, Out sums) const;
  /// Adds the sums of the replications that come next.
  void merge(In later, Out sums) const;

  /// The first replication that failed although its layout was connected.
  std::optional<std::size_t> first_failure(std::size_t estimator, In sums) const;
  EstimatorFigures figures(std::size_t estimator, In sums) const;
  /// How many replications the first estimator's leading p rejected.
  double rejections(In sums) const;

 private:
  /// What a replication gives, as a pair (x, y).
  enum Measure : std::size_t {
    location,      ///< the levels' mean squared error, and their mean error
    sigma,         ///< the squared error of σ, and its error
    total,         ///< the two squared errors added
    efficiency,    ///< the mean squared error of the first estimator, and of this one
    missing,       ///< the holes' mean squared deviation, and their mean deviation
    missing_size,  ///< their mean absolute deviation
    rejection,
    rejection_monte_carlo,
    coverage,
    coverage_monte_carlo,
    first_shape,  ///< its estimate, and whether it is on a bound
    failure,      ///< whether the layout was disconnected
    first_measures,
    rejection_reported = first_measures,
    coverage_reported,
    variance_check,  ///< whether it warned, and whether the test rejected with no warning
    seconds,
    named,                      ///< from here on: the other shapes, the components and the estimator's own figures
    reported_means = SIZE_MAX,  ///< as `location`, for the expected responses that a report gives
  };
  static constexpr std::size_t kSums = 6;

  std::size_t offset(std::size_t estimator, std::size_t measure) const;
  std::size_t first_failure_at(std::size_t estimator) const { return estimator * stride_ + first_measures * kSums; }
  static std::size_t shape(std::size_t k) { return k == 0 ? first_shape : named + k - 1; }
  std::size_t component(std::size_t k) const { return named + other_shapes_ + k; }
  std::size_t extra(std::size_t k) const { return component(true_components_.size()) + k; }

  /// NaN adds nothing.
  void record(Out sums, std::size_t estimator, std::size_t measure, double x, double y = 0) const;
  void add_estimates(std::size_t estimator, const Outcome& outcome, Out sums) const;
  void add_inference(std::size_t estimator, const Outcome::Numbers& numbers, Out sums) const;

  const Scenario& scenario_;
  std::vector<double> true_components_;
  std::size_t levels_, other_shapes_, stride_, later_ = 0;
};

}  // namespace lacuna::engine
