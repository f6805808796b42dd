// Numbers as a reader wants them. A null one is shown as a dash.
#pragma once

#include <lacuna/engine/result.hpp>
#include <string>

namespace lacuna::engine {

/// One number of decimals for a column: enough to show three digits of its standard error.
class NumberStyle {
 public:
  explicit NumberStyle(double scale);

  /// From the smallest standard error among `intervals`, or else `fallback`.
  template <class Intervals>
  static NumberStyle of(const Intervals& intervals, double fallback) {
    double smallest = kNull;
    for (const Interval& interval : intervals) {
      if (interval.se > 1e-6 * fallback && !(interval.se >= smallest)) smallest = interval.se;
    }
    return NumberStyle(smallest > 0 ? smallest : fallback);
  }

  std::string operator()(double value) const;
  /// As in "1.2 to 3.4", or with one end, "under 3.4".
  std::string range(double lower, double upper) const;
  std::string range(const Interval& interval) const { return range(interval.lower, interval.upper); }

 private:
  double scale_;
};

inline constexpr const char* kDash = "–";

/// Nothing in place of the text of a null number, so that a column of them is left out.
std::string unless_null(double value, const std::string& text);
/// To four significant digits.
std::string significant(double value);
std::string fixed(double value, int decimals);
/// Whole if it is, and otherwise to one decimal.
std::string degrees_of_freedom(double df);
std::string p_value(double p);
/// As in "p = 0.012" or "p < 0.0001".
std::string p_statement(double p);
/// As in "95%".
std::string percent(double fraction);
/// A setting's JSON without its quotes.
std::string plain_setting(const Setting& setting);

}  // namespace lacuna::engine
