#include "engine/fitting/shape_search.hpp"

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>

namespace lacuna::engine {
namespace {

/// Stands for a shape that gave no fit. It is finite, so that the searches can still do arithmetic.
constexpr double kNoFit = -1e30;
/// Even, so that a symmetric range does not visit 0, where the skew-normal profile is always stationary.
constexpr int kGridPoints = 12;

}  // namespace

ShapeSearch::ShapeSearch(const PluginChoice& distribution, const EstimatorChoice& estimator, FitterCache& fitters,
                         const TableSample& sample)
    : distribution_(distribution),
      estimator_(estimator),
      fitters_(fitters),
      sample_(sample),
      low_(std::asinh(distribution.estimated_shape->search_minimum)),
      high_(std::asinh(distribution.estimated_shape->search_maximum)) {}

double ShapeSearch::shape_at(double position) const {
  const OptionSpec& option = *distribution_.estimated_shape;
  return position <= low_ ? option.search_minimum : position >= high_ ? option.search_maximum : std::sinh(position);
}

double ShapeSearch::criterion(double position) {
  const auto [entry, is_new] = known_.try_emplace(position, kNoFit);
  if (is_new) {
    const auto fitter = fitters_.fitter({&estimator_, distribution_.make_law(shape_at(position)), {}}, sample_);
    const double value = fitter && fitter->fit(sample_) ? fitter->shape_criterion() : kNull;
    if (std::isfinite(value)) entry->second = value;
  }
  return entry->second;
}

double ShapeSearch::maximize(bool precisely) {
  const auto grid = [&](int k) {
    return k <= 0 ? low_ : k >= kGridPoints - 1 ? high_ : low_ + (high_ - low_) * k / (kGridPoints - 1);
  };
  for (int k = 0; k < kGridPoints; ++k) {
    const double value = criterion(grid(k));
    if (value == kNoFit || value < criterion(grid(k - 1)) || value < criterion(grid(k + 1))) continue;
    const bool is_end = k == 0 || k == kGridPoints - 1;
    if (is_end && criterion(grid(k) + (k == 0 ? 1e-3 : -1e-3)) <= value) continue;
    std::uintmax_t iterations = 60;
    boost::math::tools::brent_find_minima([&](double x) { return -criterion(x); }, grid(k - 1), grid(k + 1),
                                          precisely ? 22 : 9, iterations);
  }
  const auto best =
      std::max_element(known_.begin(), known_.end(), [](const auto& a, const auto& b) { return a.second < b.second; });
  best_ = best->first;
  return best->second == kNoFit ? kNull : shape_at(best_);
}

double ShapeSearch::crossing(double inside, double outside, double level) {
  std::uintmax_t iterations = 30;
  const auto [left, right] = boost::math::tools::toms748_solve(
      [&](double x) { return std::max(criterion(x) - level, -1e3); }, std::min(inside, outside),
      std::max(inside, outside), [](double a, double b) { return std::abs(a - b) < 1e-6; }, iterations);
  return shape_at((left + right) / 2);
}

ShapeEstimate ShapeSearch::profile(double confidence, bool with_curve) {
  ShapeEstimate result;
  result.name = distribution_.estimated_shape->name;
  result.estimate = shape_at(best_);
  result.on_bound = is_on_bound();
  result.cutoff = std::pow(boost::math::erf_inv(confidence), 2);  // half the χ² quantile on 1 df
  const double top = criterion(best_);
  const double level = top - result.cutoff;

  // The interval spans every shape above the level, even if the profile dips between two peaks.
  const std::vector<std::pair<double, double>> points(known_.begin(), known_.end());
  const auto is_inside = [&](const auto& point) { return point.second >= level; };
  const auto first = std::find_if(points.begin(), points.end(), is_inside);
  const auto last = std::find_if(points.rbegin(), points.rend(), is_inside);
  result.lower_on_bound = first == points.begin();
  result.upper_on_bound = last == points.rbegin();
  result.lower = result.lower_on_bound ? shape_at(low_) : crossing(first->first, (first - 1)->first, level);
  result.upper = result.upper_on_bound ? shape_at(high_) : crossing(last->first, (last - 1)->first, level);

  if (!with_curve) return result;
  for (int k = 1; k < 30; ++k) criterion(low_ + (high_ - low_) * k / 30);
  for (const auto& [position, value] : known_) {
    if (value != kNoFit) result.profile.push_back({shape_at(position), top - value});
  }
  return result;
}

}  // namespace lacuna::engine
