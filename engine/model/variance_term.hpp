// The one description of the variance: V = Σ ZGZ' over the random terms, plus R. Each G, and R, is a `VarianceTerm`.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "plugins/loader/guarded_covariance.hpp"

namespace lacuna::engine {

/// The rows, classified by those combinations of some factors' levels that occur.
struct Grouping {
  std::string name;
  std::vector<std::size_t> factors;  ///< ascending
  std::vector<std::string> labels;
  std::vector<Level> codes;  ///< for every row, the lost ones included

  std::size_t levels() const { return labels.size(); }
};

/// The positions within a unit along which its values are correlated, such as times. Its levels are in order.
struct Axis : Grouping {
  std::vector<double> numbers = {};  ///< what the labels stand for; empty unless each is a number
  std::shared_ptr<const loader::GuardedCovariance> structure = {};
  bool is_heterogeneous = false;  ///< each position has a variance beside the structure's correlations
  std::vector<Level> ranks = {};  ///< of the levels, where some places between them have no rows; otherwise empty

  /// Whether the positions' variances can differ.
  bool has_own_variances() const { return is_heterogeneous || structure->has(kHasVariances); }
};

/// Some levels of an axis, as its structure sees them. The axis must outlive it.
class AxisPositions {
 public:
  AxisPositions(const Axis& axis, std::vector<Level> levels) : levels_(std::move(levels)) {
    for (const Level level : levels_) {
      ranks_.push_back(axis.ranks.empty() ? level : axis.ranks[level]);
      labels_.emplace_back(axis.labels[level]);
      if (axis.structure->has(kUsesNumbers)) numbers_.push_back(axis.numbers[level]);
    }
  }
  const std::vector<Level>& levels() const { return levels_; }
  Positions view() const { return {ranks_, numbers_, labels_}; }

 private:
  std::vector<Level> levels_, ranks_;
  std::vector<double> numbers_;
  std::vector<Text> labels_;
};

/// One of Z's columns for each unit: a number less its centre, over its scale.
struct RandomColumn {
  std::string name;            ///< empty for an intercept
  std::vector<double> values;  ///< for each row of the table
  double centre = 0, scale = 1;
};

/// Its levels are units, which are independent. A unit has one value, or one at each position of an axis, or one at
/// each pair of positions of two axes, whose covariance is then the Kronecker product of theirs.
/// Errors with no axis have no levels, since each row is a unit. No unit of the errors has two rows at one position.
struct VarianceTerm : Grouping {
  std::vector<Axis> axes = {};
  /// Each of its levels has its own parameters. A unit lies within one level.
  std::optional<Grouping> by = {};
  /// Z's numbers, a column for each position. Without them, a row has a 1 at its own position.
  std::vector<RandomColumn> columns = {};
  bool is_treatment = false;  ///< the design made it a treatment term, so it has a heritability

  bool is_absent = false;  ///< of errors: a field without a nugget has none beside it

  bool is_plain() const { return axes.empty() && columns.empty(); }
  bool is_field() const { return axes.size() == 2; }
  /// One for each column, as in "subject" and "subject:days".
  std::vector<std::string> component_names() const {
    std::vector<std::string> names(columns.empty() ? 1 : columns.size(), name);
    for (std::size_t k = 0; k < columns.size(); ++k) names[k] += columns[k].name.empty() ? "" : ":" + columns[k].name;
    return names;
  }
  Level group_of(std::size_t row) const { return by ? by->codes[row] : 0; }
  std::size_t groups() const { return by ? by->levels() : 1; }

  /// Calls `visit(level of the first axis, level of the second, value)` for each of a row's entries in Z.
  template <class Visit>
  void for_each_entry(std::size_t row, Visit visit) const {
    for (std::size_t k = 0; k < columns.size(); ++k) visit(static_cast<Level>(k), 0, columns[k].values[row]);
    if (columns.empty()) visit(axes.empty() ? 0 : axes[0].codes[row], axes.size() < 2 ? 0 : axes[1].codes[row], 1.0);
  }
};

}  // namespace lacuna::engine
