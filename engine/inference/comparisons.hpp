#pragma once

#include "engine/inference/interval_rule.hpp"

namespace lacuna::engine {

/// The differences among one term's levels.
class LevelComparer {
 public:
  /// `means` has an entry for each level, and gets the letters.
  LevelComparer(const FitContext& context, const IntervalRule& rule, const Term& term, Span<AdjustedMean> means);

  /// The range of the standard error of a difference, and of the least significant difference.
  Precision precision();
  /// Returns the adjustment that was used, or nothing if there are too many levels to compare unasked.
  std::string compare(std::vector<Comparison>& comparisons);
  /// Not adjusted.
  Comparison contrast(const std::string& label, const core::Functional& weights) const;

 private:
  using Pair = std::pair<std::size_t, std::size_t>;

  Comparison estimate(const core::Functional& c) const;
  void finish(Comparison& comparison, double multiplier) const;
  void adjust(const std::string& method, const std::vector<Pair>& pairs, Span<Comparison> comparisons);
  std::vector<double> correlations(const std::vector<Pair>& pairs, const std::vector<std::size_t>& usable) const;
  void add_letters(const std::vector<Pair>& pairs, Span<const Comparison> comparisons);

  const FitContext& context_;
  const IntervalRule& rule_;
  const Term& term_;
  const Marginals& levels_;
  Span<AdjustedMean> means_;
  core::Functional difference_;
};

}  // namespace lacuna::engine
