#pragma once

#include <lacuna/engine/result.hpp>

#include "engine/fitting/fitter.hpp"

namespace lacuna::engine {

/// The profile likelihood of a shape that the spec leaves as `auto`.
class ShapeSearch {
 public:
  ShapeSearch(const PluginChoice& distribution, const EstimatorChoice& estimator, FitterCache& fitters,
              const TableSample& sample);

  /// The maximum within the plugin's search range; NaN if no shape gave a fit.
  double maximize(bool precisely);
  bool is_on_bound() const { return best_ == low_ || best_ == high_; }
  /// After `maximize`: the interval, and the curve for a plot.
  ShapeEstimate profile(double confidence, bool with_curve);

 private:
  /// The search runs in asinh(shape), which is linear near 0 and logarithmic far from it.
  double shape_at(double position) const;
  double criterion(double position);
  double crossing(double inside, double outside, double level);

  const PluginChoice& distribution_;
  const EstimatorChoice& estimator_;
  FitterCache& fitters_;
  TableSample sample_;
  double low_, high_, best_ = kNull;
  std::map<double, double> known_;
};

}  // namespace lacuna::engine
