#pragma once

#include "engine/inference/means/bounded_levels.hpp"
#include "engine/inference/means/interval_rule.hpp"

namespace lacuna::engine {

/// The differences among one term's levels.
class LevelComparer {
 public:
  /// Two of the term's cells.
  using Pair = std::pair<std::size_t, std::size_t>;

  LevelComparer(const FitContext& context, const IntervalRule& rule, std::size_t term, const BoundedLevels& bounds);

  /// The range of the standard error of a difference, and of the least significant difference. `ses` are those of the
  /// means, by cell.
  Precision precision(In ses);
  /// All pairs of some cells, or each with the control if it is among them. Refuses too many.
  std::vector<Pair> pairs_among(const std::vector<std::size_t>& cells, std::optional<std::size_t> control) const;
  /// The method that the spec asks for, or Tukey's where Dunnett's has no control.
  Adjustment adjustment(bool has_control) const;
  /// One family. The comparisons get no names.
  std::vector<Comparison> compare(const std::vector<Pair>& pairs, bool has_control);
  /// Not adjusted.
  Comparison contrast(const Questions::Contrast& contrast) const;

 private:
  /// Returns no variance for what constraints force to 0, which leaves nothing to test.
  Spread usable(Spread spread) const;
  void finish(Comparison& comparison, double half_width) const;
  void test_equivalence(Comparison& comparison, double stretch) const;
  std::vector<double> correlations(const std::vector<core::Functional>& differences) const;

  const FitContext& context_;
  const IntervalRule& rule_;
  std::size_t term_;
  const Marginals& levels_;
  const BoundedLevels& bounds_;
};

}  // namespace lacuna::engine
