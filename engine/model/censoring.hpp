#pragma once

#include "engine/model/experiment.hpp"
#include "engine/support/value_state.hpp"

namespace lacuna::engine {

/// A value and a state for every row of an experiment.
struct TableSample {
  In values;
  Span<const State> states;
  std::size_t filled = 0;  ///< holes that were filled in, each of which costs a degree of freedom
  In uppers = {};          ///< for each row, if any value lies `between` two bounds
  In sizes = {};           ///< for each row, under a family: its total, or its exposure
};

/// A row's state; but under a family, a zero is `below` and a full total is `above`. Like a bound, such a value is best
/// fitted by an infinite estimate.
State side_of(const Experiment& experiment, const TableSample& sample, std::size_t row);

/// Type II censoring: so many of the smallest and largest values of each treatment.
class TypeTwoCensoring {
 public:
  explicit TypeTwoCensoring(const Experiment& experiment);

  /// One count for each cell of the treatment factors that has rows, in the order of the cells.
  std::vector<std::size_t> smallest, largest;

  Span<const std::uint32_t> rows_of(std::size_t treatment) const {
    return {rows_.data() + starts_[treatment], starts_[treatment + 1] - starts_[treatment]};
  }

  /// Censors the values that are not missing, at the nearest uncensored one, and always leaves one uncensored.
  /// Returns whether a tie had to be broken by row order.
  bool apply(Out values, Span<State> states, std::vector<std::uint32_t>& scratch) const;

  /// Whether a treatment's rows all have one mean. Which are censored then does not depend on β.
  bool is_pivotal() const { return is_pivotal_; }

 private:
  std::vector<std::uint32_t> starts_, rows_;
  bool is_pivotal_;
};

/// A level whose values are all on one side, as `side_of` has it. Its estimate is infinite.
struct UnboundedLevel {
  std::size_t term, cell;  ///< `Experiment::level_label` names the cell
  State side;
};

/// The rows that an estimator fits: the uncensored ones, and if it uses censored values, those too but for the rows of
/// unbounded levels.
void select_rows(const Experiment& experiment, const TableSample& sample, bool uses_censored, core::Rows& rows,
                 std::vector<UnboundedLevel>* unbounded = nullptr);

}  // namespace lacuna::engine
