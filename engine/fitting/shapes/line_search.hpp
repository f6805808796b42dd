#pragma once

#include <functional>
#include <map>

namespace lacuna::engine {

/// Stands for a point that gave no fit. It is finite, so that searches can still do arithmetic.
inline constexpr double kNoFit = -1e30;

/// A function on a range, which may have several peaks. It keeps the values that it has seen.
class LineSearch {
 public:
  /// Even, so that a symmetric range does not visit 0, where the skew-normal profile is always stationary.
  static constexpr int kGridPoints = 12;

  LineSearch(std::function<double(double)> function, double low, double high)
      : function_(std::move(function)), low_(low), high_(high) {}

  double at(double x);
  /// The highest point of the whole range.
  double maximize();
  /// The highest point within a grid step of `x`, to so many bits.
  double climb_from(double x, int bits);
  /// The first and last points that reach a level. An end of the range, if it does.
  std::pair<double, double> reaching(double level);
  const std::map<double, double>& known() const { return known_; }

 private:
  double best() const;
  double crossing(double inside, double outside, double level);

  std::function<double(double)> function_;
  double low_, high_;
  std::map<double, double> known_;
};

}  // namespace lacuna::engine
