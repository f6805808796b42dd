#pragma once

#include <tuple>

#include "core/solver/linear_model.hpp"
#include "engine/model/experiment.hpp"

namespace lacuna::engine {

/// What is averaged, and how.
struct Averaging {
  /// A hypothesis has equal weights and the numbers at their centres, whatever the spec asks of the means.
  bool is_for_test = false;
  /// If not empty, the slope on this product stands in place of the mean.
  Powers slope = {};

  bool operator<(const Averaging& other) const {
    return std::tie(is_for_test, slope) < std::tie(other.is_for_test, other.slope);
  }
};

/// The adjusted mean of each cell of some factors, as `shared + own[cell]`. The other factors' levels that have data
/// weigh equally, a nested factor's within its outer level, unless the experiment has proportional weights. Numbers
/// are at `Experiment::held_value`, and a design's own columns are at 0.
struct Marginals {
  Marginals(const Experiment& experiment, const core::Rows& rows, const core::LinearModel& model,
            const std::vector<std::size_t>& factors, const Averaging& averaging = {});

  core::Functional shared;
  std::vector<core::Functional> own;
  std::vector<bool> estimable;
  /// False for a combination that nesting rules out. It is no cell, and has no mean to report.
  std::vector<bool> exists;

  bool all_estimable() const { return estimable == exists; }
  /// first − second. The model says whether it is estimable, which it can be when the means are not.
  void difference(std::size_t first, std::size_t second, core::Functional& result) const {
    result.clear();
    result.add(own[first], 1);
    result.add(own[second], -1);
  }
  void mean(std::size_t cell, core::Functional& result) const {
    result = shared;
    result.add(own[cell], 1);
  }
};

}  // namespace lacuna::engine
