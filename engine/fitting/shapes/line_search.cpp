#include "engine/fitting/shapes/line_search.hpp"

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <vector>

namespace lacuna::engine {

double LineSearch::at(double x) {
  const auto [entry, is_new] = known_.try_emplace(x, kNoFit);
  if (is_new) {
    const double value = function_(x);
    if (std::isfinite(value)) entry->second = value;
  }
  return entry->second;
}

double LineSearch::best() const {
  return std::max_element(known_.begin(), known_.end(),
                          [](const auto& a, const auto& b) { return a.second < b.second; })
      ->first;
}

double LineSearch::maximize() {
  const auto grid = [&](int k) {
    return k <= 0 ? low_ : k >= kGridPoints - 1 ? high_ : low_ + (high_ - low_) * k / (kGridPoints - 1);
  };
  for (int k = 0; k < kGridPoints; ++k) {
    const double value = at(grid(k));
    if (value == kNoFit || value < at(grid(k - 1)) || value < at(grid(k + 1))) continue;
    const bool is_end = k == 0 || k == kGridPoints - 1;
    if (is_end && at(grid(k) + (k == 0 ? 1e-3 : -1e-3)) <= value) continue;
    std::uintmax_t iterations = 60;
    boost::math::tools::brent_find_minima([&](double x) { return -at(x); }, grid(k - 1), grid(k + 1), 22, iterations);
  }
  return best();
}

double LineSearch::climb_from(double x, int bits) {
  const double step = (high_ - low_) / (kGridPoints - 1);
  for (int moves = 0; moves < kGridPoints; ++moves) {
    const double left = std::max(low_, x - step);
    const double right = std::min(high_, x + step);
    if (at(x) >= std::max(at(left), at(right))) {
      std::uintmax_t iterations = 60;
      boost::math::tools::brent_find_minima([&](double y) { return -at(y); }, left, right, bits, iterations);
      break;
    }
    x = best();
  }
  return best();
}

double LineSearch::crossing(double inside, double outside, double level) {
  std::uintmax_t iterations = 30;
  const auto [left, right] = boost::math::tools::toms748_solve(
      [&](double x) { return std::max(at(x) - level, -1e3); }, std::min(inside, outside), std::max(inside, outside),
      [](double a, double b) { return std::abs(a - b) < 1e-6; }, iterations);
  return (left + right) / 2;
}

// The span covers every point above the level, even if the function dips between two peaks.
std::pair<double, double> LineSearch::reaching(double level) {
  const std::vector<std::pair<double, double>> points(known_.begin(), known_.end());
  const auto is_inside = [&](const auto& point) { return point.second >= level; };
  const auto first = std::find_if(points.begin(), points.end(), is_inside);
  const auto last = std::find_if(points.rbegin(), points.rend(), is_inside);
  return {first == points.begin() ? low_ : crossing(first->first, (first - 1)->first, level),
          last == points.rbegin() ? high_ : crossing(last->first, (last - 1)->first, level)};
}

}  // namespace lacuna::engine
