#pragma once

#include <cmath>
#include <string>
#include <vector>

namespace lacuna::engine::html {

/// A range that grows to hold its values, with round ticks.
class Axis {
 public:
  struct Tick {
    double value;
    std::string label;
  };

  void include(double value);
  /// From 0 to 1, with a margin at each end.
  double share(double value) const;
  std::vector<Tick> ticks() const;

  /// Replaces the round ticks.
  std::vector<Tick> given_ticks;

 private:
  double margin() const;

  double low_ = HUGE_VAL, high_ = -HUGE_VAL;
};

}  // namespace lacuna::engine::html
