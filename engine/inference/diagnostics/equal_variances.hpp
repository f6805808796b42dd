#pragma once

#include <functional>
#include <lacuna/engine/result.hpp>

#include "engine/fitting/fit.hpp"
#include "engine/model/response.hpp"
#include "engine/support/remarks.hpp"

namespace lacuna::engine {

/// Whether one variance serves all the treatments, and all the environments: the one-way F of |residual|/√(1 −
/// leverage).
class SpreadCheck {
 public:
  /// It does nothing for a fit whose errors have several variances.
  SpreadCheck(const Fit& fit, std::size_t draws);

  /// `z` has the draw's standardized residuals. Threads may record different draws at once.
  void record(std::size_t draw, const Fit& drawn, const TableSample& sample, In z);
  /// For the classification with the smaller p, which is multiplied by their number.
  std::optional<EqualVariances> result(const TableSample& sample) const;

 private:
  struct Classification {
    std::vector<std::size_t> factors;
    std::vector<Level> own_codes;
    Span<const Level> codes;
    std::size_t levels;
    std::vector<double> drawn;
  };
  struct Sums {
    double count = 0, sizes = 0, squares = 0;
  };

  std::vector<Sums> sum_by_level(const Classification& by, const core::Rows& rows, const TableSample& sample, In z,
                                 In leverages) const;
  double p_of(const Classification& by, const std::vector<Sums>& sums, bool is_censored) const;

  const Fit& fit_;
  std::vector<Classification> classifications_;
  std::vector<double> leverages_;
};

/// The check fails at a p below this.
inline constexpr double kUnequalVariancesLevel = 0.05;

/// The power of the levels' means that their spreads grow as; NaN unless the spreads differ, and in that way.
double spread_power(const FitResult& fit);

/// What the check classifies by: the widest treatment term's factors, and the environment's.
std::vector<std::vector<std::size_t>> checked_factors(const Experiment& experiment);

}  // namespace lacuna::engine
