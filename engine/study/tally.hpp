// The running sums of a scenario. Their size does not depend on the number of replications.
#pragma once

#include <lacuna/engine/study_result.hpp>
#include <lacuna/views.hpp>
#include <vector>

namespace lacuna::engine {

/// What a replication gives, as a pair (x, y). Checkpoints store them in this order, so add new ones in a new format.
enum class Measure : std::size_t {
  location,      ///< the treatments' mean squared error, and their mean error
  sigma,         ///< (σ − 1)², and σ − 1
  total,         ///< the two squared errors added
  efficiency,    ///< the mean squared error of the first estimator, and of this one
  missing,       ///< the holes' mean squared deviation, and their mean deviation
  missing_size,  ///< their mean absolute deviation
  rejection,
  rejection_monte_carlo,
  coverage,
  coverage_monte_carlo,
  shape,    ///< the estimated shape, and whether it is on a bound
  failure,  ///< whether the layout was disconnected
  count,
};

/// For each estimator: n, Σx, Σy, Σx², Σxy and Σy² of each measure; the first failed replication, counted from 1;
/// and the sum of each treatment's errors.
class Tally {
 public:
  Tally(std::size_t estimators, std::size_t treatments);

  void add(std::size_t estimator, Measure measure, double x, double y = 0) {
    double* sums = &values_[offset(estimator, measure)];
    sums[0] += 1;
    sums[1] += x;
    sums[2] += y;
    sums[3] += x * x;
    sums[4] += x * y;
    sums[5] += y * y;
  }
  void add_failure(std::size_t estimator, std::size_t replication, bool disconnected);
  Out treatment_errors(std::size_t estimator) { return {&values_[first_failure_at(estimator) + 1], treatments_}; }

  /// Adds the `values` of the replications that come next.
  void merge(In later);
  const std::vector<double>& values() const { return values_; }

  /// The first replication that failed although its layout was connected.
  std::optional<std::size_t> first_failure(std::size_t estimator) const;
  EstimatorFigures figures(std::size_t estimator) const;

 private:
  static constexpr std::size_t kSums = 6;
  std::size_t offset(std::size_t estimator, Measure measure) const {
    return estimator * stride_ + kSums * static_cast<std::size_t>(measure);
  }
  std::size_t first_failure_at(std::size_t estimator) const { return offset(estimator, Measure::count); }

  std::size_t treatments_, stride_;
  std::vector<double> values_;
};

}  // namespace lacuna::engine
