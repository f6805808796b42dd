#pragma once

#include <array>
#include <lacuna/error_distribution.hpp>
#include <tuple>

#include "engine/model/censoring.hpp"

namespace lacuna::engine {

/// The limits at which a sample was censored, so that draws can be censored like it. A censored row keeps its own
/// limit. Any other takes one of those that it passed, with the chances that Kaplan and Meier's estimate gives them.
class FixedLimits {
 public:
  explicit FixedLimits(const TableSample& observed);

  /// Censors values that are in units of `sigma`. `uppers` is left empty unless one falls in an interval.
  void apply(double sigma, RandomStream& random, Out values, Span<State> states, std::vector<double>& uppers) const;

 private:
  /// The lower limits, or the upper ones with their signs changed.
  struct Side {
    std::vector<double> limits;          ///< from the highest down
    std::vector<double> passed{1};       ///< the chance that a row's limit is none of the first so many
    std::vector<std::uint32_t> nearest;  ///< for each row, the first limit that it can have
    std::vector<bool> is_known;
  };
  struct Interval {
    double lower, upper;
    std::size_t row;  ///< the only row that it applies to, or `kNoRow` for all

    bool operator==(const Interval&) const = default;
    bool operator<(const Interval& other) const {
      return std::tie(lower, upper, row) < std::tie(other.lower, other.upper, other.row);
    }
  };

  static Side read_side(const TableSample& observed, State side);
  void read_intervals(const TableSample& observed);

  std::array<Side, 2> sides_;
  std::vector<Interval> shared_, own_;  ///< ascending; those that are shared do not overlap
};

}  // namespace lacuna::engine
